import { card, el, fill, note, row } from "../parts/dom.js";
import { amount, count, day, duration, number, percent, span } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";

const NOTABLE_RISK = 0.1;
const LONG_LIST = 12;

function ordersTable(orders, severalPeriods) {
  const risk = ({ overrun_chance: chance }) => el("span", { class: chance >= NOTABLE_RISK && "risk" }, percent(chance, 0));
  return table("Production orders", [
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

export function ordersCard({ production_orders: all }) {
  // A machine that merely keeps its setup has nothing to do.
  const orders = all.filter((order) => order.quantity > 0 || order.position > 1);
  if (!orders.length) return card("Make now", note("Nothing needs to be made yet."));
  const periods = [...new Set(all.map((order) => order.period))];
  const machines = [...new Set(orders.map((order) => order.machine))];
  const dates = all[0].period_start && ` (${day(all[0].period_start)} to ${day(all.at(-1).period_end)})`;
  const machine = select([["", "All machines"], ...machines]);
  const area = el("div");
  const show = () => fill(area, ordersTable(
    orders.filter((order) => !machine.value || order.machine === machine.value), periods.length > 1));
  machine.addEventListener("change", show);
  show();
  return card("Make now",
    note(`${count(orders.length, "firm order")} for ${span(periods)}`, dates,
      ", in running order. Times are working time from the period's start."),
    machines.length > 1 && orders.length > LONG_LIST && el("div", { class: "screen-only" }, row(field("Orders of", machine))),
    area);
}
