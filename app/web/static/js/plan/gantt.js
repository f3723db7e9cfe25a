import { COLORS, chart, hover, plain, roomFor, rowAxis } from "../parts/charts.js";
import { localSpan, localTime } from "../parts/clock.js";
import { card, el, note } from "../parts/dom.js";
import { amount, duration, number, span, sum } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, textColumn } from "../parts/tables.js";
import { firmPeriods, isSetUpFor, qualified, standsIdle, supplyText } from "./figures.js";
import { placeLots, within } from "./placing.js";
import { timelineOf } from "./timeline.js";

const PRODUCT_COLORS = [
  "#8fb8d6", "#f0c27b", "#9fd0b0", "#e5a5a0", "#c0b0dd", "#d8d58a",
  "#8ed3d3", "#e8b4d4", "#c9b39b", "#b4c7f2", "#bfe08f", "#f5b08a",
];
const DIMMED = "#e3e7ea";
const OVERTIME = COLORS.risk;
const WAITING = "#6b7883";
const FIRM_GROUND = "#e9ecef";
// With less room than this for the average lot, few names fit.
const LOT_PIXELS = 36;
const LABEL_PIXELS = 16;

/** Each piece is {line, start, end}. */
const bars = (pieces) => ({
  type: "bar",
  orientation: "h",
  width: 0.7,
  y: pieces.map((piece) => piece.line),
  base: pieces.map((piece) => piece.start),
  x: pieces.map((piece) => piece.end - piece.start),
});

const piecesOf = (lots, part) => lots.flatMap((lot) => lot.place[part].map((piece) => ({ ...piece, line: lot.line, lot })));

// The same quantity as in the list of orders.
const units = (lot) => (lot.quantity.mean == null ? number(lot.units, 3) : amount(lot.units));

const supplies = (lot) => (lot.waits_for ?? []).map(supplyText);

function waitTrace(lots) {
  const waits = piecesOf(lots, "wait");
  return {
    ...bars(waits),
    name: "Waiting for a component",
    showlegend: true,
    marker: { color: "#fff", pattern: { shape: "/", size: 6, solidity: 0.25, fgcolor: WAITING, bgcolor: "#fff" }, line: { color: WAITING, width: 0.5 } },
    ...hover(waits, ({ lot }) => [`${lot.product} waits ${duration(lot.wait_minutes)} for`, ...supplies(lot)]),
  };
}

function traces(lots, colorOf, statusOf) {
  const [runs, changeovers, overtime] = ["run", "changeover", "overtime"].map((part) => piecesOf(lots, part));
  const empty = lots.filter((lot) => isSetUpFor(lot) && !lot.units);
  const where = (lot) => `${lot.machine}, ${lot.period}`;
  return [{
    ...bars(runs),
    text: runs.map(({ lot }) => plain(lot.product)),
    textposition: "inside",
    insidetextanchor: "middle",
    marker: { color: runs.map(({ lot }) => colorOf(lot.product)), line: { color: "#fff", width: 0.5 } },
    showlegend: false,
    ...hover(runs, ({ lot }) => [
      lot.product, where(lot), `${units(lot)} units, ${statusOf(lot)}`, duration(lot.run_minutes), lot.starts_at && localSpan(lot),
      ...supplies(lot).map((text) => `Takes ${text}`),
    ]),
  }, {
    ...bars(changeovers),
    name: "Changeover",
    showlegend: true,
    marker: { color: COLORS.dark },
    ...hover(changeovers, ({ lot }) =>
      [`Changeover to ${lot.product}`, duration(lot.changeover_minutes), lot.changeover_starts_at && `From ${localTime(lot.changeover_starts_at)}`]),
  }, {
    ...bars(overtime),
    name: "Overtime",
    showlegend: true,
    width: 0.14,
    offset: 0.29,
    marker: { color: OVERTIME },
    ...hover(overtime, (piece) => [`Overtime for ${piece.lot.product}`, localSpan(piece)]),
  }, {
    // With no lot after it, a short changeover would leave no trace.
    name: "Set up only",
    mode: "markers",
    x: empty.map((lot) => lot.place.start),
    y: empty.map((lot) => lot.line - 0.42),
    cliponaxis: false,
    marker: { symbol: "triangle-down", size: 12, color: empty.map((lot) => colorOf(lot.product)), line: { color: COLORS.dark, width: 1.5 } },
    ...hover(empty, (lot) => [`Set up for ${lot.product}, with nothing to make`, where(lot), duration(lot.changeover_minutes)]),
  }];
}

/** Empty boxes for the lots to fill, so that idle time differs from time off. */
function shiftTrace(machines, shifts, view) {
  const pieces = machines.flatMap((machine, line) => within(shifts.get(machine) ?? [], view).map((piece) => ({ ...piece, line })));
  return { ...bars(pieces), name: "Shifts", showlegend: true, hoverinfo: "skip", marker: { color: "#fff", line: { color: "#8795a1", width: 1 } } };
}

/** Shades the firm periods, and names them and the later ones below the lots. */
function firmMarks(firmCount, from, to, bounds, view) {
  const border = firmCount > to ? view.end : bounds[Math.max(firmCount, from)].start;
  const label = (text, xanchor) => ({
    text, xanchor, x: border, yref: "paper", y: 0, yanchor: "bottom", showarrow: false, borderpad: 4, font: { size: 12 },
  });
  return {
    shapes: [{ type: "rect", x0: view.start, x1: border, yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: FIRM_GROUND, line: { width: 0 } }],
    annotations: [from < firmCount && label("Firm", "right"), to >= firmCount && label("Later: as forecast", "left")].filter(Boolean),
  };
}

const legendEntry = (product, color) => ({
  name: plain(product), x: [null], y: [null], mode: "markers", marker: { symbol: "square", size: 13, color },
});

const timeColumn = (title, key) => numberColumn(title, (lot) => lot[key] && localTime(lot[key]));

const columns = (statusOf, hasTimes, hasWaits) => [
  textColumn("Machine", (lot) => lot.machine),
  textColumn("Period", (lot) => lot.period),
  textColumn("Product", (lot) => lot.product),
  numberColumn("Changeover", (lot) => duration(lot.changeover_minutes)),
  hasWaits && numberColumn("Waiting", (lot) => duration(lot.wait_minutes)),
  hasWaits && textColumn("Waits for", (lot) => supplies(lot).join("; ")),
  numberColumn("Running time", (lot) => duration(lot.run_minutes)),
  hasTimes && timeColumn("Start", "starts_at"),
  hasTimes && timeColumn("End", "ends_at"),
  numberColumn("Units", units),
  textColumn("Quantity is", statusOf),
];

function explanation(plan, { shifts }) {
  if (!plan.outlook) return "Bars are mean lot sizes in regular time, and can differ from the firm orders. Blank space is idle time.";
  if (!shifts.size) return "Each bar is an order. A period's width stands for its working hours, with any overtime, and blank space is idle time.";
  return [
    "Each order is shown when it runs, by the plant's clock. An empty box is idle time in a shift, and the gaps are time off.",
    shifts.size < Object.keys(plan.schedule).length && " On a machine with no shifts, orders are spread over their period.",
  ];
}

export function ganttCard(plan, workingTime) {
  const { periods } = plan;
  const machines = Object.keys(plan.schedule);
  const scheduled = new Set(Object.values(plan.schedule).flat(2));
  const products = [...new Set(plan.stock.map((entry) => entry.product))].filter((product) => scheduled.has(product));
  // The paper's lots have no times.
  const timeline = timelineOf(plan, plan.outlook && workingTime);
  const { bounds, shifts } = timeline;
  const lots = placeLots(plan, timeline);
  const statusOf = (lot) => (lot.isFirm ? "firm" : plan.outlook ? "as forecast" : "a mean");
  const busiest = Math.max(...Object.values(plan.schedule).map((sequences) => sum(sequences, (s) => s.length)));
  const lotsInView = roomFor(LOT_PIXELS);
  // With a colour for each product, the legend names the lots that are too narrow for a label.
  const hasLegend = products.length <= PRODUCT_COLORS.length;
  const readable = Math.min(timeline.readablePeriods, Math.ceil((periods.length * lotsInView * (hasLegend ? 2 : 1)) / busiest));
  const first = select([...periods.entries()]);
  const last = select([...periods.entries()], readable - 1);
  const marked = select([["", "None"], ...products]);
  const colorOf = (product) => (marked.value && marked.value !== product
    ? DIMMED
    : PRODUCT_COLORS[products.indexOf(product) % PRODUCT_COLORS.length]);

  function describe() {
    const [from, to] = [first.selectedIndex, last.selectedIndex].sort((a, b) => a - b);
    const shown = lots.filter((lot) => lot.column >= from && lot.column <= to);
    const borders = [...new Set(bounds.slice(from, to + 1).flatMap(({ start, end }) => [start, end]))];
    // A night shift belongs to the period in which it starts.
    const end = shown.reduce((latest, { place }) => Math.max(latest, place.run.at(-1)?.end ?? place.start), bounds[to].end);
    const view = { start: bounds[from].start, end };
    const marks = plan.outlook && firmMarks(firmPeriods(plan).size, from, to, bounds, view);
    const rowPixels = machines.length > 8 ? 48 : 92;
    return {
      title: qualified(`Lots and changeovers, ${span(periods.slice(from, to + 1))}`, plan),
      height: 130 + machines.length * rowPixels,
      traces: [
        ...(shifts.size ? [shiftTrace(machines, shifts, view)] : []),
        ...traces(shown, colorOf, statusOf),
        ...(shown.some(standsIdle) ? [waitTrace(shown)] : []),
        ...(hasLegend ? products : []).map((id) => legendEntry(id, colorOf(id))),
      ],
      layout: {
        barmode: "overlay",
        uniformtext: { mode: "hide", minsize: 10 },
        xaxis: timeline.axis(from, to, [view.start, view.end]),
        yaxis: { ...rowAxis(machines), range: [machines.length - 0.5 + LABEL_PIXELS / rowPixels, -0.55] },
        annotations: marks?.annotations,
        shapes: [...(marks?.shapes ?? []), ...borders.map((x) => ({
          type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, layer: "below", line: { color: "#b9c3cb", width: 1 },
        }))],
      },
      columns: columns(statusOf, shifts.size > 0, shown.some((lot) => supplies(lot).length)),
      items: shown,
    };
  }

  return card("Schedule",
    note(explanation(plan, timeline)),
    el("div", { class: "row screen-only" }, field("From", first), field("To", last), field("Highlight", marked)),
    chart(describe, [first, last, marked]));
}
