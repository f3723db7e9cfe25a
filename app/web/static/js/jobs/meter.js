// The figures of a running solve: what its plan costs so far, and the paper's cost and bound.

import { api } from "../api.js";
import { COLORS, chart, hover, valueAxis } from "../parts/charts.js";
import { el, figures, fill, note, stack } from "../parts/dom.js";
import { money, number, percent } from "../parts/format.js";
import { numberColumn } from "../parts/tables.js";
import { paperLabel } from "../plan/figures.js";

// A whole result is far larger than a job's progress.
const PLAN_MILLISECONDS = 3000;
const LINES = [["best_cost", "Best schedule so far", COLORS.main], ["lower_bound", "No schedule can cost less than", COLORS.warm]];

function convergenceChart(points) {
  return chart(() => ({
    title: "Cost and bound: the closer the lines, the less there is to gain",
    traces: LINES.map(([key, name, color]) => ({
      name,
      x: points.map((point) => point.elapsed_seconds),
      y: points.map((point) => point[key]),
      mode: "lines+markers",
      line: { color, shape: "hv" },
      ...hover(points, (point) => [name, money(point[key])]),
    })),
    layout: { xaxis: valueAxis("Seconds", { rangemode: "tozero" }), yaxis: valueAxis("Cost") },
    columns: [
      numberColumn("Seconds", (point) => number(point.elapsed_seconds, 1)),
      ...LINES.map(([key, name]) => numberColumn(name, (point) => money(point[key]))),
    ],
    items: points,
  }));
}

export function planMeter(bar) {
  const points = [];
  const [numbers, paperNumbers, convergence] = [el("div"), el("div"), convergenceChart(points)];
  const label = el("h3");
  const paper = stack(label, note("The search compares schedules by this cost. The orders can cost more."), paperNumbers, convergence);
  const isLevel = (a, b) => a && b && LINES.every(([key]) => a[key] === b[key]);
  let plan, askAt = 0;

  async function readPlan(id) {
    askAt = Infinity;
    // The next poll of the job reports any failure.
    plan = await api.result(id).catch(() => plan);
    askAt = performance.now() + PLAN_MILLISECONDS;
  }

  function update({ id, progress, has_result: hasPlan, time_limit_seconds: limit }) {
    const elapsed = progress?.elapsed_seconds ?? 0;
    const outlook = plan?.outlook;
    if (hasPlan && performance.now() >= askAt) readPlan(id);
    bar.value = elapsed / limit;
    fill(numbers, figures(
      outlook && ["Cost of the plan so far", money(outlook.cost, plan.currency), outlook.paths > 1 && "a rough estimate"],
      ["Time", `${number(elapsed)} of ${number(limit, 1)} seconds`]));
    // A search for batches goes on after the paper's gap has closed.
    paper.hidden = !plan || plan.objective === "outlook.cost";
    fill(label, plan && paperLabel(plan));
    fill(paperNumbers, figures(
      ...LINES.map(([key, name]) => [name, money(progress?.[key])]),
      ["At most left to gain", percent(progress?.gap, 2)]));
    if (progress?.best_cost == null) return "Looking for a first plan.";
    // A level stretch needs only its two ends.
    if (isLevel(progress, points.at(-1)) && isLevel(progress, points.at(-2))) points.pop();
    points.push(progress);
    if (!paper.hidden) convergence.redraw();
    return "There is a plan, and it is being improved.";
  }
  return { update, content: [numbers, paper] };
}
