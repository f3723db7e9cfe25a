import { api } from "../api.js";
import { jobLink } from "../links.js";
import { announce, el, fill, find, heading, note, row } from "../parts/dom.js";
import { moment, money } from "../parts/format.js";
import { actionButton } from "../parts/forms.js";
import { alertArea } from "../parts/messages.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { planName } from "../plan/plan.js";
import { kindTitle } from "./job.js";

const PAGE_SIZE = 10;
const STATUSES = { queued: "Waiting", running: "Running", succeeded: "Finished", failed: "Failed", canceled: "Stopped" };

function cost({ outlook_cost: real, progress, has_result: hasResult, finished_at: ended }) {
  if (real != null || !(ended && hasResult && progress?.best_cost != null)) return money(real);
  return [money(progress.best_cost), note("if demand were known")];
}

export async function listView() {
  const [area, alerts] = [el("div", { class: "card" }), alertArea()];

  // `cursors` holds one for each page that was turned.
  async function show(cursors) {
    const page = await api.jobs({ limit: PAGE_SIZE, cursor: cursors.at(-1) });
    if (!page.items.length && cursors.length) return show(cursors.slice(0, -1));
    const turn = (label, to) => actionButton(label, alerts, () => show(to));
    const remove = async (job) => {
      if (!confirm(`Delete "${planName(job)}" of ${moment(job.created_at)}? This cannot be undone.`)) return;
      await api.remove(job.id);
      await show(cursors);
      announce(`Deleted ${planName(job)}.`);
    };
    if (!page.items.length) return fill(area, note("There are no jobs yet. ", el("a", { href: "#/" }, "Make a plan.")));
    fill(area,
      table(`Past jobs, page ${cursors.length + 1}`, [
        textColumn("Name", (job) => el("a", { href: jobLink(job.id) }, planName(job))),
        textColumn("Kind", (job) => kindTitle(job.kind)),
        textColumn("Created", (job) => moment(job.created_at)),
        textColumn("Status", (job) => STATUSES[job.status]),
        numberColumn("Cost", cost),
        numberColumn(el("span", { class: "unseen" }, "Delete"), (job) =>
          actionButton("Delete", alerts, () => remove(job), { "aria-label": `Delete ${planName(job)}` })),
      ], page.items),
      row(cursors.length > 0 && turn("Newer", cursors.slice(0, -1)), page.next_cursor && turn("Older", [...cursors, page.next_cursor])));
    // The button that had the focus is gone.
    find(area, ".scroll").focus();
  }

  await show([]);
  return [heading("Past jobs", "Plans and analyses, newest first."), alerts, area];
}
