import { api } from "../api.js";
import { FINDINGS } from "../findings/findings.js";
import { jobLink } from "../links.js";
import { card, el, heading, note } from "../parts/dom.js";
import { errorMessage, infoMessage, warningMessage } from "../parts/messages.js";
import { hasTimes } from "../plan/figures.js";
import { planName, planPage } from "../plan/plan.js";
import { isActive, progressCard } from "./progress.js";

export const kindTitle = (kind) => FINDINGS[kind]?.title ?? (kind === "plan" ? "Plan" : "Priced schedule");

export async function jobView({ id, query, signal, reload }) {
  const job = await api.job(id);
  const from = query.get("from");
  const finding = FINDINGS[job.kind];
  const back = from && el("a", { href: jobLink(from), class: "screen-only" }, finding ? "Back to the plan" : "Back to the previous plan");
  const title = finding ? heading(finding.title, planName(job)) : heading(planName(job));
  if (isActive(job)) return [title, progressCard(job, signal, reload), back];
  if (job.error) return [title, errorMessage(new Error(`This job failed. ${job.error.message}`)), back];
  if (!job.has_result) return [title, infoMessage("This job was stopped before it had a result."), back];
  const result = await api.result(id);
  if (!finding) return planPage(job, result, hasTimes(result) ? await api.workingTime(id) : null, from);
  return [
    title,
    back,
    card("Result",
      el("p", { class: "summary" }, result.summary),
      job.kind !== "simulate" && note("These are costs with foresight: as if demand were known in advance, and any fraction ",
        "of a batch could be made. A plan's orders cost more, and two plans may rank the other way."),
      warningMessage(result.warnings), finding.show(result)),
  ];
}
