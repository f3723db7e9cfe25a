// Charts, each with the same figures as a table. Texts given to plotly must pass through `plain`.

import { disclosure, el, fill } from "./dom.js";
import { table } from "./tables.js";

export const COLORS = { main: "#1f5f8b", soft: "#8fb8d6", dark: "#2b3640", warm: "#d9922e", risk: "#b5443c" };
const GRID_COLOR = "#e6eaee";
const PRINT_WIDTH = 680;
const PIXELS_PER_TICK = 95;
const WIDEST_CHART = 1200;
const drawn = new Set();
let library, plotly;

const loadLibrary = () => (library ??= new Promise((resolve, reject) => {
  const onerror = () => {
    library = undefined;
    reject(new Error("The chart could not be loaded. Its figures are in the table below."));
  };
  document.head.append(el("script", { src: "page/plotly.min.js", onload: () => resolve(Reflect.get(window, "Plotly")), onerror }));
}));

/** Plotly reads a subset of HTML in every label. */
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Hover texts for a trace; `lines` gives those of one item. */
export const hover = (items, lines) => ({
  hoverinfo: "text",
  hovertext: items.map((item) => lines(item).filter(Boolean).map(plain).join("<br>")),
});

export const axisTitle = (text) => ({ text: plain(text), standoff: 10, font: { size: 13 } });
export const valueAxis = (title, more) => ({ title: axisTitle(title), tickformat: ",~f", ...more });

/** How many things of this width fit across a chart. */
export const roomFor = (pixels) => Math.min(innerWidth, WIDEST_CHART) / pixels;

/** Labels at 0, 1, 2... Given as categories, plotly would read some as dates or numbers. @param {any[]} labels @param {Record<string, any>} axis */
export function labelAxis(labels, { inView = labels.length, most = roomFor(PIXELS_PER_TICK), ...more } = {}) {
  const step = Math.max(1, Math.ceil(inView / most));
  const tickvals = [...labels.keys()].filter((index) => index % step === 0);
  return { tickvals, ticktext: tickvals.map((index) => plain(labels[index])), showgrid: false, zeroline: false, ...more };
}

export const rowAxis = (labels) =>
  labelAxis(labels, { most: Infinity, range: [labels.length - 0.5, -0.5], ticklabelstandoff: 8 });

export const whiskers = (estimates) => ({
  array: estimates.map(({ mean, high }) => high - mean),
  arrayminus: estimates.map(({ mean, low }) => mean - low),
  color: COLORS.dark,
  thickness: 1.2,
});

function fullLayout({ xaxis, yaxis, ...layout }) {
  const axis = { automargin: true, fixedrange: true, gridcolor: GRID_COLOR, zerolinecolor: "#9aa7b2" };
  return {
    margin: { l: 10, r: 16, t: 10, b: 10 },
    font: { family: "system-ui, sans-serif", size: 13, color: "#1d2935" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", itemclick: false, itemdoubleclick: false },
    hovermode: "closest",
    // Leaves a swipe to scroll the page on a tablet.
    dragmode: false,
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...layout,
  };
}

const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) fit(target);
});

function fit(plot, width = plot.clientWidth) {
  if (width && plot.layout && plot.layout.width !== width) plotly.relayout(plot, { width });
}

addEventListener("beforeprint", () => { for (const plot of drawn) fit(plot, PRINT_WIDTH); });
addEventListener("afterprint", () => { for (const plot of drawn) fit(plot); });

export function releaseCharts() {
  for (const plot of drawn) {
    if (plot.isConnected) continue;
    resizes.unobserve(plot);
    plotly.purge(plot);
    drawn.delete(plot);
  }
}

/**
 * `describe` returns {title, traces, layout, height, columns, items}. It is called again on
 * `redraw()`, and whenever one of `controls` changes.
 */
export function chart(describe, controls = []) {
  const [caption, plot, tableArea] = [el("figcaption"), el("div", { role: "img" }), el("div")];
  const alternative = disclosure("Show as a table", tableArea);
  let current;
  const showTable = () => fill(tableArea, alternative.open && table(current.title, current.columns, current.items));

  async function redraw() {
    current = describe();
    const { title, traces, layout, height = 320 } = current;
    caption.textContent = title;
    plot.ariaLabel = `Chart: ${title}. A table of its figures follows.`;
    plot.style.height = `${height}px`;
    showTable();
    try {
      plotly = await loadLibrary();
      // By the next task, the view is on the page and has a width.
      await new Promise((resolve) => setTimeout(resolve));
      if (!plot.isConnected) return;
      await plotly.react(plot, traces, fullLayout({ ...layout, height, width: plot.clientWidth }), { displayModeBar: false });
      drawn.add(plot);
      resizes.observe(plot);
    } catch (/** @type {any} */ error) {
      plot.replaceChildren(error.message);
    }
  }

  alternative.addEventListener("toggle", showTable);
  for (const control of controls) control.addEventListener("change", redraw);
  redraw();
  return Object.assign(el("figure", {}, caption, plot, alternative), { redraw });
}
