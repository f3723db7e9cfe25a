import { COLORS, chart, hover, labelAxis, valueAxis } from "../parts/charts.js";
import { card, el, note } from "../parts/dom.js";
import { amount, percent, range } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, textColumn } from "../parts/tables.js";
import { isCertain, qualified, shownFigures } from "./figures.js";

function band(entries, key, name, color) {
  const line = (statistic) => ({ y: entries.map((entry) => entry[key][statistic]), legendgroup: key });
  const edge = { mode: "lines", line: { width: 0 }, hoverinfo: "skip", showlegend: false };
  return [
    { ...line("p10"), ...edge },
    { ...line("p90"), ...edge, fill: "tonexty", fillcolor: `${color}2b` },
    {
      ...line("mean"),
      name,
      mode: "lines+markers",
      line: { color },
      marker: { symbol: key === "inventory" ? "circle" : "diamond" },
      ...hover(entries, (entry) => [entry.period, `${name}: ${amount(entry[key].mean)} units`, range(entry[key].p10, entry[key].p90)]),
    },
  ];
}

const COLUMNS = [
  textColumn("Period", (entry) => entry.period),
  numberColumn("Demand", (entry) => amount(entry.demand.mean)),
  numberColumn("Made", (entry) => amount(entry.production.mean)),
  numberColumn("Stock", (entry) => amount(entry.inventory.mean)),
  numberColumn("Stock band", (entry) => range(entry.inventory.p10, entry.inventory.p90)),
  numberColumn("Backlog", (entry) => amount(entry.backorder.mean)),
  numberColumn("Backlog band", (entry) => range(entry.backorder.p10, entry.backorder.p90)),
];

export function stockCard(plan) {
  const { stock, fill_rate: rates } = shownFigures(plan);
  const worstFirst = Object.entries(rates).sort((a, b) => a[1] - b[1]);
  const product = select(worstFirst.map(([id, rate]) => [id, `${id} (${percent(rate)} on time)`]));

  function describe() {
    const entries = stock.filter((entry) => entry.product === product.value);
    return {
      title: qualified(`Stock and backlog of ${product.value} at each period's end`, plan),
      traces: [...band(entries, "inventory", "Stock", COLORS.main), ...band(entries, "backorder", "Backlog", COLORS.risk)],
      layout: { xaxis: labelAxis(plan.periods), yaxis: valueAxis("Units", { rangemode: "tozero" }) },
      columns: COLUMNS,
      items: entries,
    };
  }

  return card("Stock and backlog",
    !isCertain(plan) && note("Lines are means. The bands hold 8 of 10 futures."),
    el("div", { class: "row screen-only" }, field("Product, least punctual first", product)),
    chart(describe, [product]));
}
