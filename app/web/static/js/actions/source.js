// The finished plan that an action starts from.

import { api } from "../api.js";
import { jobLink } from "../links.js";
import { el, heading } from "../parts/dom.js";
import { planName } from "../plan/plan.js";

export async function loadPlan(id) {
  const job = await api.job(id);
  if (job.kind !== "plan") throw new Error("This job is an analysis, and not a plan.");
  const [plant, plan] = await Promise.all([api.request(id), api.result(id)]);
  return { job, plant, plan };
}

export const actionHeading = (title, job) =>
  heading(title, el("a", { href: jobLink(job.id) }, `Back to ${planName(job)}`));
