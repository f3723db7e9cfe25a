import { Problem, api } from "../api.js";
import { announce, card, el, fill, note } from "../parts/dom.js";
import { actionButton } from "../parts/forms.js";
import { alertArea, errorMessage } from "../parts/messages.js";
import { planMeter } from "./meter.js";

const POLL_MILLISECONDS = 500;

export const isActive = (job) => job.status === "queued" || job.status === "running";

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
