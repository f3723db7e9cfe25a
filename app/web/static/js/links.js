// `from` is the plan that a job was started from, so that its page can lead back.

export const jobLink = (id, from) => `#/jobs/${id}${from ? `?from=${encodeURIComponent(from)}` : ""}`;
export const actionLink = (id, action) => `#/jobs/${id}/${action}`;
export const compareLink = (first, second) => `#/jobs/${encodeURIComponent(first)}/compare?with=${second}`;

export function openJob(job, from) {
  location.hash = jobLink(job.id, from);
}
