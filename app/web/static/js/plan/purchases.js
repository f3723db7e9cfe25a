import { card, disclosure, el, fill, note } from "../parts/dom.js";
import { count, day, money, number, sum, withUnit } from "../parts/format.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { isCertain } from "./figures.js";

const LONG_LIST = 12;

const when = (period, date) => (date ? [day(date), date !== period && el("span", { class: "note" }, ` (${period})`)] : period);

const purchasesTable = (caption, orders, currency) => table(caption, [
  textColumn("Product", (order) => el(order.firm ? "b" : "span", {}, order.product)),
  numberColumn("Buy (units)", (order) => el(order.firm ? "b" : "span", {}, number(order.quantity, 3))),
  textColumn("When to order", (order) => when(order.order_in, order.order_date)),
  textColumn("Needed by", (order) => when(order.needed_in, order.needed_date)),
  numberColumn(withUnit("Cost", currency), (order) => money(order.cost)),
  textColumn("Quantity is", (order) => (order.firm ? "firm" : "as forecast")),
], orders);

/** A large plant has thousands, so they are laid out only when asked for. */
function folded(orders, currency) {
  const area = el("div");
  const later = disclosure(`${count(orders.length, "later purchase")}, not firm yet`, area);
  later.addEventListener("toggle", () => fill(area, purchasesTable("Later purchases", orders, currency)), { once: true });
  return later;
}

export function purchasesCard(plan) {
  const { periods, currency, purchase_orders: all = [] } = plan;
  if (!all.length) return null;
  const orders = all.toSorted((a, b) => periods.indexOf(a.order_in) - periods.indexOf(b.order_in));
  const [firm, later] = [true, false].map((isFirm) => orders.filter((order) => order.firm === isFirm));
  const isLong = later.length > LONG_LIST;
  const shown = isLong ? firm : orders;
  return card("What to buy",
    note(firm.length ? `${count(firm.length, "firm purchase")}, for ${money(sum(firm, (order) => order.cost), currency)}.` : "Nothing needs to be ordered yet.",
      later.length > 0 && [" Later ones assume that demand comes as forecast.", !isCertain(plan) && " Re-plan with actual stock before you place them."]),
    shown.length > 0 && purchasesTable("Purchases", shown, currency),
    isLong && folded(later, currency));
}
