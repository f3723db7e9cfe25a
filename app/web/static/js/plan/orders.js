import { card, disclosure, el, fill, note, row } from "../parts/dom.js";
import { amount, count, day, duration, number, percent, span } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { firmPeriods, isCertain } from "./figures.js";

const NOTABLE_RISK = 0.1;
const LONG_LIST = 12;

// A machine that merely keeps its setup has nothing to do.
const isWork = (order) => order.quantity > 0 || order.position > 1;

function ordersTable(caption, orders, severalPeriods) {
  const risk = ({ overrun_chance: chance }) => el("span", { class: chance >= NOTABLE_RISK && "risk" }, percent(chance, 0));
  return table(caption, [
    severalPeriods && textColumn("Period", (order) => order.period),
    textColumn("Machine", (order) => order.machine),
    textColumn("Product", (order) => el("b", {}, order.product)),
    numberColumn("Make (units)", (order) => (order.quantity ? el("b", {}, number(order.quantity, 3)) : "set up only")),
    orders.some((order) => order.overtime_quantity) &&
      numberColumn("Of which overtime", (order) => amount(order.overtime_quantity)),
    numberColumn("Changeover before", (order) => (order.changeover_minutes ? duration(order.changeover_minutes) : "none")),
    numberColumn("Start", (order) => duration(order.start_minute)),
    numberColumn("End", (order) => duration(order.end_minute)),
    numberColumn("Risk of not finishing", risk),
  ], orders);
}

/** A long list can be narrowed to one machine. */
function ordersList(caption, choiceLabel, orders, severalPeriods) {
  const machines = [...new Set(orders.map((order) => order.machine))];
  const [machine, area] = [select([["", "All machines"], ...machines]), el("div")];
  const show = () => fill(area, ordersTable(
    caption, orders.filter((order) => !machine.value || order.machine === machine.value), severalPeriods));
  machine.addEventListener("change", show);
  show();
  return [
    machines.length > 1 && orders.length > LONG_LIST && el("div", { class: "screen-only" }, row(field(choiceLabel, machine))),
    area,
  ];
}

function firmOrders(plan) {
  const { production_orders: all } = plan;
  const [orders, periods] = [all.filter(isWork), [...firmPeriods(plan)]];
  if (!orders.length) return note("Nothing needs to be made yet.");
  const dates = all[0].period_start && ` (${day(all[0].period_start)} to ${day(all.at(-1).period_end)})`;
  return [
    note(`${count(orders.filter((order) => order.quantity).length, "firm order")} for ${span(periods)}`, dates,
      ", in running order. Times are working time from the period's start."),
    ordersList("Production orders", "Orders of", orders, periods.length > 1),
  ];
}

function laterOrders(plan) {
  const firm = firmPeriods(plan);
  const orders = (plan.outlook?.orders ?? []).filter((order) => !firm.has(order.period) && isWork(order));
  if (!orders.length) return null;
  const area = el("div", { class: "stack" });
  const later = disclosure(`Later orders, not firm yet (${span(plan.periods.slice(firm.size))})`, area);
  // A large plant has thousands, so they are laid out only when asked for.
  later.addEventListener("toggle", () => fill(area,
    note("These assume that demand comes as forecast.", !isCertain(plan) && " Re-plan with actual stock before you release them."),
    ordersList("Later orders", "Later orders of", orders, true)), { once: true });
  return later;
}

export const ordersCard = (plan) => card("Make now", firmOrders(plan), laterOrders(plan));
