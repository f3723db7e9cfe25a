import { card, disclosure, el, note } from "../parts/dom.js";
import { amount, percent, span } from "../parts/format.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { isCertain } from "./figures.js";

const SHOWN_SHORTAGES = 5;

/** Consecutive periods as "W10 to W13". */
function stretches(labels, periods) {
  const runs = [];
  for (const [index, label] of labels.entries()) {
    if (index && periods.indexOf(label) === periods.indexOf(labels[index - 1]) + 1) runs.at(-1).push(label);
    else runs.push([label]);
  }
  return runs.map((run, index) => [index > 0 && ", ", el("span", { class: "unbroken" }, span(run))]);
}

export function shortagesCard(plan) {
  const shortages = plan.outlook?.shortages ?? [];
  if (!shortages.length) return null;
  const columns = [
    textColumn("Product", (shortage) => el("b", {}, shortage.product)),
    textColumn("When", (shortage) => stretches(shortage.periods, plan.periods)),
    numberColumn(isCertain(plan) ? "Units late" : "Mean units late", (shortage) => amount(shortage.quantity)),
    !isCertain(plan) && numberColumn("Chance", (shortage) => percent(shortage.chance, 0)),
    shortages.some((shortage) => shortage.component) && textColumn("For lack of", (shortage) => shortage.component),
    textColumn("Why, and what to change", (shortage) => shortage.message),
  ];
  const rest = shortages.slice(SHOWN_SHORTAGES);
  return card("Shortages",
    note(`Demand that will be late${isCertain(plan) ? "" : " or is likely to be"}, the dearest first.`),
    table("Dearest shortages", columns, shortages.slice(0, SHOWN_SHORTAGES)),
    rest.length > 0 && disclosure(`${rest.length} more`, table("Other shortages", columns, rest)));
}
