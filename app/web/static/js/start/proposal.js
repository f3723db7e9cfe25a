import { COLORS, chart, hover, labelAxis, valueAxis } from "../parts/charts.js";
import { el, row } from "../parts/dom.js";
import { amount } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";

export const proposalTable = (products) => table("Proposed demand", [
  textColumn("Use for", (product) => el("label", { class: "tick" }, product.use, product.id)),
  numberColumn("Mean units a period", (product) => amount(product.fit.mean)),
  textColumn("Fit", ({ fit }) => el("span", { class: fit.quality === "poor" && "risk" }, fit.quality)),
  textColumn("What the history shows", (product) => product.fit.description),
], products);

export function proposalChart(proposal, products) {
  const choice = select(products.map(({ id }) => id));
  const at = (series, index) => (Array.isArray(series) ? series[index] : series);

  function describe() {
    const { id, history, demand } = products[choice.selectedIndex];
    const past = proposal.history_periods.map((period, index) => ({ period, sold: history[index] }));
    const coming = proposal.periods.map((period, index) =>
      ({ period, mean: at(demand.mean ?? demand, index), spread: at(demand.std ?? 0, index) }));
    const items = [...past, ...coming];
    return {
      title: `Past and proposed demand of ${id}`,
      height: 280,
      traces: [{
        type: "bar",
        name: "Sold",
        y: history,
        marker: { color: COLORS.soft },
        ...hover(past, ({ period, sold }) => [period, `${amount(sold)} units`]),
      }, {
        name: "Proposed, with one standard deviation",
        x0: past.length,
        y: coming.map(({ mean }) => mean),
        error_y: {
          array: coming.map(({ spread }) => spread),
          arrayminus: coming.map(({ mean, spread }) => Math.min(mean, spread)),
          thickness: 1,
        },
        mode: "lines+markers",
        marker: { color: COLORS.main },
        ...hover(coming, ({ period, mean }) => [period, `${amount(mean)} units`]),
      }],
      layout: { xaxis: labelAxis(items.map(({ period }) => period)), yaxis: valueAxis("Units") },
      columns: [
        textColumn("Period", (item) => item.period),
        numberColumn("Sold", (item) => amount(item.sold)),
        numberColumn("Proposed", (item) => amount(item.mean)),
        numberColumn("Standard deviation", (item) => amount(item.spread)),
      ],
      items,
    };
  }

  return [row(field("Chart of", choice)), chart(describe, [choice])];
}
