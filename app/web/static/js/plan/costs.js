import { moneyBars } from "../parts/bars.js";
import { COLORS, chart, hover, plain, rowAxis, valueAxis } from "../parts/charts.js";
import { card } from "../parts/dom.js";
import { money, withUnit } from "../parts/format.js";
import { numberColumn, textColumn } from "../parts/tables.js";
import { hasPurchases, hasScrap, qualified, shownFigures } from "./figures.js";

const PARTS = [
  ["regular", "Regular production"],
  ["overtime", "Overtime production"],
  ["changeover", "Changeovers"],
  ["holding", "Holding stock"],
  ["backorder", "Late or short"],
  ["scrap", "Scrapped for age"],
];
const SERIES_COLORS = [COLORS.main, COLORS.warm, COLORS.soft, COLORS.dark];

const partsOf = (allCosts, buys) => PARTS
  .filter(([key]) => key !== "scrap" || allCosts.some(hasScrap))
  .map(([key, label]) => [key, buys && key === "regular" ? `${label} and purchases` : label]);

/** The cost parts of several plans, each as [name, costs]. */
export function costPartsChart(title, plans, currency, buys = false) {
  const parts = partsOf(plans.map(([, costs]) => costs), buys);
  return chart(() => ({
    title,
    height: 120 + parts.length * (12 + 14 * plans.length),
    traces: plans.map(([name, costs], index) => ({
      type: "bar",
      orientation: "h",
      name: plain(name),
      x: parts.map(([key]) => costs[key]),
      marker: { color: SERIES_COLORS[index] },
      ...hover(parts, ([key, part]) => [name, `${part}: ${money(costs[key], currency)}`]),
    })),
    layout: { xaxis: valueAxis(currency ?? "Cost", { nticks: 6 }), yaxis: rowAxis(parts.map(([, part]) => part)) },
    columns: [
      textColumn("Part", ([, part]) => part),
      ...plans.map(([name, costs]) => numberColumn(withUnit(name, currency), ([key]) => money(costs[key]))),
    ],
    items: parts,
  }));
}

export function costsCard(plan) {
  const { costs } = shownFigures(plan);
  return card("Costs",
    moneyBars(qualified("Parts of the cost", plan), partsOf([costs], hasPurchases(plan)).map(([key, label]) => ({ label, mean: costs[key] })), plan.currency));
}
