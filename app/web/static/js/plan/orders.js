import { localSpan, localTime } from "../parts/clock.js";
import { card, disclosure, el, fill, note, row } from "../parts/dom.js";
import { amount, count, day, duration, number, percent, span } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { firmPeriods, isCertain, isSetUpFor, overtimeOf, standsIdle, supplyText } from "./figures.js";

const NOTABLE_RISK = 0.1;
const LONG_LIST = 12;

// A machine that merely keeps its setup has nothing to do.
const isWork = (order) => order.quantity > 0 || isSetUpFor(order);

const detail = (text) => text && el("div", { class: "note" }, text);
const when = (time, minute) => (time ? localTime(time) : duration(minute));
const changeover = ({ changeover_minutes: minutes, changeover_starts_at: start }) =>
  (minutes ? [duration(minutes), detail(start && localTime(start))] : "none");

function output({ quantity, good_quantity: good, period, usable_in: usable }) {
  const units = el("b", {}, number(quantity, 3));
  // Results of release 0.1.0 have no good quantity, and then `usable_in` says nothing.
  if (good == null) return units;
  return [
    units,
    detail(good < quantity && `${amount(good)} good`),
    detail(usable !== period && (usable ? `usable in ${usable}` : "usable after the horizon")),
  ];
}

const overtime = (order) => overtimeOf(order).map((stretch) => el("div", { class: "unbroken" }, localSpan(stretch)));

const waits = (order) => [
  order.waits_for.map((supply) => el("div", { class: supply.timing === "too_late" && "risk" }, supplyText(supply))),
  detail(standsIdle(order) && el("span", { class: "unbroken" }, `idle for ${duration(order.wait_minutes)}`)),
];

function ordersTable(caption, orders, severalPeriods) {
  const risk = ({ overrun_chance: chance }) => el("span", { class: chance >= NOTABLE_RISK && "risk" }, percent(chance, 0));
  return table(caption, [
    severalPeriods && textColumn("Period", (order) => order.period),
    textColumn("Machine", (order) => order.machine),
    textColumn("Product", (order) => el("b", {}, order.product)),
    numberColumn("Make (units)", (order) => (order.quantity ? output(order) : "set up only")),
    orders.some((order) => order.overtime_quantity && !order.starts_at) &&
      numberColumn("Of which overtime", (order) => amount(order.overtime_quantity)),
    numberColumn("Changeover before", changeover),
    orders.some((order) => order.waits_for?.length) && textColumn("Waits for", waits),
    numberColumn("Start", (order) => when(order.starts_at, order.start_minute)),
    numberColumn("End", (order) => when(order.ends_at, order.end_minute)),
    orders.some((order) => overtimeOf(order).length) && textColumn("Overtime", overtime),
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

function timesNote(orders, zone) {
  if (!orders.some((order) => order.starts_at)) return "Times are working time from the period's start.";
  const others = orders.some((order) => !order.starts_at) ? " With no shifts, they are working time from the period's start." : "";
  return `Times are the plant's own (${zone}), and an order pauses between shifts.${others}`;
}

function firmOrders(plan, zone) {
  const { production_orders: all } = plan;
  const [orders, periods] = [all.filter(isWork), [...new Set(all.map((order) => order.period))]];
  if (!orders.length) return note("Nothing needs to be made yet.");
  const dates = all[0].period_start && ` (${span([...new Set([all[0].period_start, all.at(-1).period_end])].map(day))})`;
  return [
    note(`${count(orders.filter((order) => order.quantity).length, "firm order")} for ${span(periods)}`, dates,
      ", in running order. ", timesNote(orders, zone)),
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

export const ordersCard = (plan, zone) => card("Make now", firmOrders(plan, zone), laterOrders(plan));
