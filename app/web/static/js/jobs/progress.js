import { Problem, api } from "../api.js";
import { COLORS, chart, hover, valueAxis } from "../parts/charts.js";
import { announce, card, el, figures, fill, note } from "../parts/dom.js";
import { money, number, percent } from "../parts/format.js";
import { actionButton } from "../parts/forms.js";
import { alertArea, errorMessage } from "../parts/messages.js";
import { numberColumn } from "../parts/tables.js";

const POLL_MILLISECONDS = 500;
const LINES = [["best_cost", "Best plan's cost with foresight", COLORS.main], ["lower_bound", "No plan can cost less than", COLORS.warm]];

export const isActive = (job) => job.status === "queued" || job.status === "running";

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

function planMeter(bar) {
  const points = [];
  const [numbers, convergence] = [el("div"), convergenceChart(points)];
  const isLevel = (a, b) => a && b && LINES.every(([key]) => a[key] === b[key]);

  function update({ progress, time_limit_seconds: limit }) {
    const elapsed = progress?.elapsed_seconds ?? 0;
    bar.value = elapsed / limit;
    fill(numbers, figures(
      ...LINES.map(([key, name]) => [name, money(progress?.[key])]),
      ["At most left to gain", percent(progress?.gap, 2)],
      ["Time", `${number(elapsed)} of ${number(limit, 1)} seconds`]));
    if (progress?.best_cost == null) return "Looking for a first plan.";
    // A level stretch needs only its two ends.
    if (isLevel(progress, points.at(-1)) && isLevel(progress, points.at(-2))) points.pop();
    points.push(progress);
    convergence.redraw();
    return "There is a plan, and it is being improved.";
  }
  return { update, content: [numbers, convergence] };
}

function analysisMeter(bar) {
  const steps = note();
  function update({ chunks }) {
    if (chunks?.done) bar.value = chunks.done / chunks.total;
    steps.textContent = chunks ? `${chunks.done} of ${chunks.total} steps done` : "";
    return "The analysis is running.";
  }
  return { update, content: steps };
}

export function progressCard(job, signal, onEnd) {
  const isPlan = job.kind === "plan";
  const bar = el("progress", { "aria-label": "Progress" });
  const meter = (isPlan ? planMeter : analysisMeter)(bar);
  const [status, alerts, outage] = [el("p", { role: "status" }), alertArea(), alertArea()];

  function show(latest) {
    const running = meter.update(latest);
    const text = latest.status === "queued" ? "Waiting for a free solver." : running;
    if (status.textContent !== text) status.textContent = text;
  }

  async function poll() {
    try {
      const latest = await api.job(job.id);
      if (signal.aborted) return;
      if (!isActive(latest)) {
        announce("The job has ended.");
        onEnd();
        return;
      }
      fill(outage);
      show(latest);
    } catch (error) {
      if (!outage.hasChildNodes()) fill(outage, errorMessage(error));
      if (signal.aborted || !(error instanceof Problem && error.isPassing)) return;
    }
    setTimeout(poll, POLL_MILLISECONDS);
  }

  show(job);
  setTimeout(poll, POLL_MILLISECONDS);
  return card(isPlan ? "Solving" : "Working",
    status, bar, outage,
    actionButton(isPlan ? "Stop and keep the best plan" : "Cancel", alerts, () => api.cancel(job.id)),
    alerts, meter.content,
    note("The job goes on if you leave this page. You will find it under Past jobs."));
}
