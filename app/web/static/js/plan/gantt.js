import { COLORS, chart, hover, labelAxis, plain, roomFor, rowAxis } from "../parts/charts.js";
import { card, el, note } from "../parts/dom.js";
import { amount, duration, range, span, sum } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, textColumn } from "../parts/tables.js";

const PRODUCT_COLORS = [
  "#8fb8d6", "#f0c27b", "#9fd0b0", "#e5a5a0", "#c0b0dd", "#d8d58a",
  "#8ed3d3", "#e8b4d4", "#c9b39b", "#b4c7f2", "#bfe08f", "#f5b08a",
];
const DIMMED = "#e3e7ea";
// With less room than this for the average lot, few names fit.
const LOT_PIXELS = 36;

/** Places each lot on an axis where a period is 1 wide and stands for its regular hours. */
function placeLots(plan) {
  const machines = Object.keys(plan.schedule);
  const key = ({ machine, period }) => JSON.stringify([machine, period]);
  const cells = new Map(plan.kpis.load.map((load) => [key(load), {
    minutes: Math.max(load.capacity_minutes, load.changeover_minutes + load.production_minutes, 1),
    used: 0,
  }]));
  return plan.lots.map((lot) => {
    const cell = cells.get(key(lot));
    const column = plan.periods.indexOf(lot.period);
    const place = (minutes) => {
      const start = column - 0.5 + cell.used / cell.minutes;
      cell.used += minutes;
      return { start, length: minutes / cell.minutes };
    };
    return { ...lot, column, line: machines.indexOf(lot.machine), changeover: place(lot.changeover_minutes), run: place(lot.run_minutes) };
  });
}

const bars = (lots, part) => ({
  type: "bar",
  orientation: "h",
  width: 0.7,
  y: lots.map((lot) => lot.line),
  base: lots.map((lot) => lot[part].start),
  x: lots.map((lot) => lot[part].length),
});

function traces(lots, colorOf) {
  const changeovers = lots.filter((lot) => lot.changeover_minutes > 0);
  return [{
    ...bars(lots, "run"),
    text: lots.map((lot) => plain(lot.product)),
    textposition: "inside",
    insidetextanchor: "middle",
    marker: { color: lots.map((lot) => colorOf(lot.product)), line: { color: "#fff", width: 0.5 } },
    showlegend: false,
    ...hover(lots, (lot) => [
      lot.product, `${lot.machine}, ${lot.period}`,
      `${amount(lot.quantity.mean)} units on average`, duration(lot.run_minutes),
    ]),
  }, {
    ...bars(changeovers, "changeover"),
    name: "Changeover",
    showlegend: true,
    marker: { color: COLORS.dark },
    ...hover(changeovers, (lot) => [`Changeover to ${lot.product}`, duration(lot.changeover_minutes)]),
  }];
}

const legendEntry = (product, color) => ({
  name: plain(product), x: [null], y: [null], mode: "markers", marker: { symbol: "square", size: 13, color },
});

const COLUMNS = [
  textColumn("Machine", (lot) => lot.machine),
  textColumn("Period", (lot) => lot.period),
  textColumn("Product", (lot) => lot.product),
  numberColumn("Changeover", (lot) => duration(lot.changeover_minutes)),
  numberColumn("Running time", (lot) => duration(lot.run_minutes)),
  numberColumn("Mean units", (lot) => amount(lot.quantity.mean)),
  numberColumn("Units in 8 of 10 scenarios", (lot) => range(lot.quantity.p10, lot.quantity.p90)),
];

export function ganttCard(plan) {
  const { periods } = plan;
  const machines = Object.keys(plan.schedule);
  const products = [...new Set(plan.stock.map((entry) => entry.product))];
  const lots = placeLots(plan);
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
    return {
      title: `Lots and changeovers, ${span(periods.slice(from, to + 1))}`,
      height: 110 + machines.length * (machines.length > 8 ? 48 : 92),
      traces: [...traces(shown, colorOf), ...(hasLegend ? products : []).map((id) => legendEntry(id, colorOf(id)))],
      layout: {
        barmode: "overlay",
        uniformtext: { mode: "hide", minsize: 10 },
        xaxis: labelAxis(periods, { inView: to - from + 1, range: [from - 0.5, to + 0.5] }),
        yaxis: rowAxis(machines),
        shapes: borders.map((x) => ({
          type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, layer: "below", line: { color: "#b9c3cb", width: 1 },
        })),
      },
      columns: COLUMNS,
      items: shown,
    };
  }

  return card("Schedule",
    note("A period's width stands for its regular hours, and blank space is idle time. Bars are mean lot sizes ",
      "with foresight, so they can differ from the firm orders."),
    el("div", { class: "row screen-only" }, field("From", first), field("To", last), field("Highlight", marked)),
    chart(describe, [first, last, marked]));
}
