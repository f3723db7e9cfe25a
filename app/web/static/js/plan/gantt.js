import { COLORS, chart, hover, labelAxis, plain, roomFor, rowAxis } from "../parts/charts.js";
import { card, el, note } from "../parts/dom.js";
import { amount, duration, number, span, sum } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, textColumn } from "../parts/tables.js";
import { firmPeriods, qualified } from "./figures.js";
import { placeLots } from "./placing.js";

const PRODUCT_COLORS = [
  "#8fb8d6", "#f0c27b", "#9fd0b0", "#e5a5a0", "#c0b0dd", "#d8d58a",
  "#8ed3d3", "#e8b4d4", "#c9b39b", "#b4c7f2", "#bfe08f", "#f5b08a",
];
const DIMMED = "#e3e7ea";
const FIRM_GROUND = "#e9ecef";
// With less room than this for the average lot, few names fit.
const LOT_PIXELS = 36;
const LABEL_PIXELS = 16;

const bars = (lots, part) => ({
  type: "bar",
  orientation: "h",
  width: 0.7,
  y: lots.map((lot) => lot.line),
  base: lots.map((lot) => lot[part].start),
  x: lots.map((lot) => lot[part].length),
});

// The same quantity as in the list of orders.
const units = (lot) => (lot.quantity.mean == null ? number(lot.units, 3) : amount(lot.units));

function traces(lots, colorOf, statusOf) {
  const changeovers = lots.filter((lot) => lot.changeover_minutes > 0);
  const empty = lots.filter((lot) => lot.position > 1 && !lot.units);
  const where = (lot) => `${lot.machine}, ${lot.period}`;
  return [{
    ...bars(lots, "run"),
    text: lots.map((lot) => plain(lot.product)),
    textposition: "inside",
    insidetextanchor: "middle",
    marker: { color: lots.map((lot) => colorOf(lot.product)), line: { color: "#fff", width: 0.5 } },
    showlegend: false,
    ...hover(lots, (lot) => [lot.product, where(lot), `${units(lot)} units, ${statusOf(lot)}`, duration(lot.run_minutes)]),
  }, {
    ...bars(changeovers, "changeover"),
    name: "Changeover",
    showlegend: true,
    marker: { color: COLORS.dark },
    ...hover(changeovers, (lot) => [`Changeover to ${lot.product}`, duration(lot.changeover_minutes)]),
  }, {
    // With no lot after it, a short changeover would leave no trace.
    name: "Set up only",
    mode: "markers",
    x: empty.map((lot) => lot.run.start),
    y: empty.map((lot) => lot.line - 0.42),
    cliponaxis: false,
    marker: { symbol: "triangle-down", size: 12, color: empty.map((lot) => colorOf(lot.product)), line: { color: COLORS.dark, width: 1.5 } },
    ...hover(empty, (lot) => [`Set up for ${lot.product}, with nothing to make`, where(lot), duration(lot.changeover_minutes)]),
  }];
}

/** Shades the firm periods, and names them and the later ones below the lots. */
function firmMarks(firmCount, from, to) {
  const border = Math.min(Math.max(firmCount, from), to + 1) - 0.5;
  const label = (text, xanchor) => ({
    text, xanchor, x: border, yref: "paper", y: 0, yanchor: "bottom", showarrow: false, borderpad: 4, font: { size: 12 },
  });
  return {
    shapes: [{ type: "rect", x0: from - 0.5, x1: border, yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: FIRM_GROUND, line: { width: 0 } }],
    annotations: [from < firmCount && label("Firm", "right"), to >= firmCount && label("Later: as forecast", "left")].filter(Boolean),
  };
}

const legendEntry = (product, color) => ({
  name: plain(product), x: [null], y: [null], mode: "markers", marker: { symbol: "square", size: 13, color },
});

const columns = (statusOf) => [
  textColumn("Machine", (lot) => lot.machine),
  textColumn("Period", (lot) => lot.period),
  textColumn("Product", (lot) => lot.product),
  numberColumn("Changeover", (lot) => duration(lot.changeover_minutes)),
  numberColumn("Running time", (lot) => duration(lot.run_minutes)),
  numberColumn("Units", units),
  textColumn("Quantity is", statusOf),
];

export function ganttCard(plan) {
  const { periods } = plan;
  const machines = Object.keys(plan.schedule);
  const products = [...new Set(plan.stock.map((entry) => entry.product))];
  const lots = placeLots(plan);
  const statusOf = (lot) => (lot.isFirm ? "firm" : plan.outlook ? "as forecast" : "a mean");
  const busiest = Math.max(...Object.values(plan.schedule).map((sequences) => sum(sequences, (s) => s.length)));
  const lotsInView = roomFor(LOT_PIXELS);
  // With a colour for each product, the legend names the lots that are too narrow for a label.
  const hasLegend = products.length <= PRODUCT_COLORS.length;
  const readable = Math.min(periods.length, Math.ceil((periods.length * lotsInView * (hasLegend ? 2 : 1)) / busiest));
  const first = select([...periods.entries()]);
  const last = select([...periods.entries()], readable - 1);
  const marked = select([["", "None"], ...products]);
  const colorOf = (product) => (marked.value && marked.value !== product
    ? DIMMED
    : PRODUCT_COLORS[products.indexOf(product) % PRODUCT_COLORS.length]);

  function describe() {
    const [from, to] = [first.selectedIndex, last.selectedIndex].sort((a, b) => a - b);
    const shown = lots.filter((lot) => lot.column >= from && lot.column <= to);
    const borders = Array.from({ length: to - from + 2 }, (_, index) => from + index - 0.5);
    const marks = plan.outlook && firmMarks(firmPeriods(plan).size, from, to);
    const rowPixels = machines.length > 8 ? 48 : 92;
    return {
      title: qualified(`Lots and changeovers, ${span(periods.slice(from, to + 1))}`, plan),
      height: 130 + machines.length * rowPixels,
      traces: [...traces(shown, colorOf, statusOf), ...(hasLegend ? products : []).map((id) => legendEntry(id, colorOf(id)))],
      layout: {
        barmode: "overlay",
        uniformtext: { mode: "hide", minsize: 10 },
        xaxis: labelAxis(periods, { inView: to - from + 1, range: [from - 0.5, to + 0.5] }),
        yaxis: { ...rowAxis(machines), range: [machines.length - 0.5 + LABEL_PIXELS / rowPixels, -0.55] },
        annotations: marks?.annotations,
        shapes: [...(marks?.shapes ?? []), ...borders.map((x) => ({
          type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, layer: "below", line: { color: "#b9c3cb", width: 1 },
        }))],
      },
      columns: columns(statusOf),
      items: shown,
    };
  }

  return card("Schedule",
    note(plan.outlook
      ? "Each bar is an order. A period's width stands for its working hours, with any overtime, and blank space is idle time."
      : "Bars are mean lot sizes in regular time, and can differ from the firm orders. Blank space is idle time."),
    el("div", { class: "row screen-only" }, field("From", first), field("To", last), field("Highlight", marked)),
    chart(describe, [first, last, marked]));
}
