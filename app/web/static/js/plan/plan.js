import { api } from "../api.js";
import { actionLink, compareLink } from "../links.js";
import { el, heading, row, stack } from "../parts/dom.js";
import { moment, span } from "../parts/format.js";
import { actionButton, button, select } from "../parts/forms.js";
import { alertArea, warningMessage } from "../parts/messages.js";
import { changesCard } from "./changes.js";
import { costsCard } from "./costs.js";
import { paperLabel } from "./figures.js";
import { ganttCard } from "./gantt.js";
import { headline, quality } from "./headline.js";
import { bottlenecksCard, loadCard } from "./load.js";
import { ordersCard } from "./orders.js";
import { paperCard } from "./paper.js";
import { purchasesCard } from "./purchases.js";
import { shortagesCard } from "./shortages.js";
import { stockCard } from "./stock.js";

const ACTIONS = [["change", "Change a value"], ["replan", "Re-plan"], ["analyze", "Analyses"], ["compare", "Compare"]];
const OUTLOOK_TABLES = [
  ["outlook_orders", "All orders"], ["shortages", "Shortages"], ["outlook_stock", "Stock"], ["outlook_load", "Load"], ["outlook_costs", "Costs"],
];
const PAPER_TABLES = [["lots", "Lots"], ["stock", "Stock"], ["load", "Load"], ["costs", "Costs"]];

export const planName = (job) => job.name ?? "Unnamed plan";

function fileSelect(plan) {
  const csv = (/** @type {string[]} */ [name, title]) => [name, `${title} (CSV)`];
  const ofBills = [
    plan.purchase_orders?.length && ["purchase_orders", "What to buy"],
    (plan.outlook?.orders ?? plan.production_orders).some((order) => order.waits_for?.length) && ["waits", "What orders wait for"],
  ].filter(Boolean);
  const file = select([
    ["plan", "The plan (Excel)"],
    ...[["orders", "Firm orders"], ...ofBills, ...(plan.outlook ? OUTLOOK_TABLES : [])].map(csv),
    ["input", "The input (Excel)"],
  ]);
  file.append(el("optgroup", { label: paperLabel(plan) }, PAPER_TABLES.map(csv).map(([value, text]) => el("option", { value }, text))));
  file.ariaLabel = "File to download";
  return file;
}

function toolbar(job, plan, from) {
  const [alerts, file] = [alertArea(), fileSelect(plan)];
  const download = async () => {
    if (file.value === "plan") return api.savePlan(job.id, planName(job));
    if (file.value === "input") return api.saveInput(await api.request(job.id));
    return api.saveTable(job.id, planName(job), file.value);
  };
  const href = (action) => (action === "compare" && from ? compareLink(from, job.id) : actionLink(job.id, action));
  const bar = stack(
    row(
      ACTIONS.map(([action, label]) => el("a", { class: "button", href: href(action) }, label)),
      button("Print", () => print()),
      row(file, actionButton("Download", alerts, download))),
    alerts);
  bar.classList.add("screen-only");
  return bar;
}

/** `workingTime` is null for a plant with no calendar. */
export function planPage(job, plan, workingTime, from) {
  return [
    heading(planName(job), [span(plan.periods), quality(plan), moment(job.created_at)].join(" · ")),
    job.kind === "plan" && toolbar(job, plan, from),
    headline(plan),
    shortagesCard(plan),
    ordersCard(plan, workingTime?.time_zone),
    purchasesCard(plan),
    warningMessage(plan.warnings),
    ganttCard(plan, workingTime),
    plan.changes && changesCard(plan),
    stockCard(plan),
    loadCard(plan),
    costsCard(plan),
    paperCard(plan),
    bottlenecksCard(plan),
  ];
}
