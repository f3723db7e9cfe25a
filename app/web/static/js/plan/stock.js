import { COLORS, chart, hover, labelAxis, valueAxis } from "../parts/charts.js";
import { card, el, fill, note } from "../parts/dom.js";
import { amount, percent, range } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, textColumn } from "../parts/tables.js";
import { arrivesOtherwise, hasScrap, isCertain, isUsed, onlyComponents, qualified, shownFigures } from "./figures.js";

const STARTED = { name: "Started", color: "#d3dae0", units: (entry) => entry.production.mean, meaning: "" };
const ARRIVING = {
  name: "Arriving",
  color: COLORS.soft,
  units: (entry) => entry.arrivals,
  meaning: "Stock grows by what arrives: the good units of what was started, once any lead time is over, and receipts that were already on their way. ",
};
const BOUGHT = { ...STARTED, name: "Ordered" };
const DELIVERED = { ...ARRIVING, meaning: "Stock grows by what arrives: what was ordered, once its lead time is over, and receipts that were already on their way. " };
const USED = { name: "Used as a component", color: "#9fd0b0", units: (entry) => entry.used, meaning: "Other products take units from this stock when they are started. " };
const SCRAPPED = { name: "Scrapped", color: COLORS.warm, units: (entry) => entry.scrap, meaning: "Units are scrapped when their shelf life is over." };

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

/** What moves a product's stock besides demand, where that is more than what is made. */
const flowsOf = (entries, isBought) => [
  ...(entries.some(arrivesOtherwise) ? (isBought ? [BOUGHT, DELIVERED] : [STARTED, ARRIVING]) : []),
  ...(entries.some(isUsed) ? [USED] : []),
  ...(entries.some(hasScrap) ? [SCRAPPED] : []),
];

const flowBars = (entries, { name, color, units }) => ({
  type: "bar",
  name,
  y: entries.map(units),
  marker: { color },
  ...hover(entries, (entry) => [entry.period, `${name}: ${amount(units(entry))} units`]),
});

const columns = (flows, isSold, isBought) => [
  textColumn("Period", (entry) => entry.period),
  isSold && numberColumn("Demand", (entry) => amount(entry.demand.mean)),
  ![STARTED, BOUGHT].includes(flows[0]) && numberColumn(isBought ? "Bought" : "Made", (entry) => amount(entry.production.mean)),
  ...flows.map(({ name, units }) => numberColumn(name, (entry) => amount(units(entry)))),
  numberColumn("Stock", (entry) => amount(entry.inventory.mean)),
  numberColumn("Stock band", (entry) => range(entry.inventory.p10, entry.inventory.p90)),
  isSold && numberColumn("Backlog", (entry) => amount(entry.backorder.mean)),
  isSold && numberColumn("Backlog band", (entry) => range(entry.backorder.p10, entry.backorder.p90)),
];

export function stockCard(plan) {
  const { stock, fill_rate: rates } = shownFigures(plan);
  const components = onlyComponents(stock);
  const worstFirst = Object.entries(rates).filter(([id]) => !components.has(id)).sort((a, b) => a[1] - b[1]);
  const product = select([
    ...worstFirst.map(([id, rate]) => [id, `${id} (${percent(rate)} on time)`]),
    ...[...components].map((id) => [id, `${id} (component)`]),
  ]);
  const explanation = note();

  function describe() {
    const entries = stock.filter((entry) => entry.product === product.value);
    const isSold = !components.has(product.value);
    const isBought = (plan.purchase_orders ?? []).some((order) => order.product === product.value);
    const flows = flowsOf(entries, isBought);
    fill(explanation, flows.map((flow) => flow.meaning));
    return {
      title: qualified(`Stock ${isSold ? "and backlog " : ""}of ${product.value} at each period's end`, plan),
      traces: [
        ...band(entries, "inventory", "Stock", COLORS.main),
        ...(isSold ? band(entries, "backorder", "Backlog", COLORS.risk) : []),
        ...flows.map((flow) => flowBars(entries, flow)),
      ],
      layout: { xaxis: labelAxis(plan.periods), yaxis: valueAxis("Units", { rangemode: "tozero" }) },
      columns: columns(flows, isSold, isBought),
      items: entries,
    };
  }

  return card("Stock and backlog",
    !isCertain(plan) && note("Lines are means. The bands hold 8 of 10 futures."),
    el("div", { class: "row screen-only" }, field("Product, least punctual first", product)),
    explanation,
    chart(describe, [product]));
}
