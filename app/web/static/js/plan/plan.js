import { api } from "../api.js";
import { actionLink, compareLink } from "../links.js";
import { el, figures, heading, row, stack } from "../parts/dom.js";
import { count, moment, money, percent, range, span } from "../parts/format.js";
import { actionButton, button, select } from "../parts/forms.js";
import { alertArea, warningMessage } from "../parts/messages.js";
import { changesCard } from "./changes.js";
import { costsCard } from "./costs.js";
import { ganttCard } from "./gantt.js";
import { bottlenecksCard, loadCard } from "./load.js";
import { ordersCard } from "./orders.js";
import { overallFillRate, stockCard } from "./stock.js";

const ACTIONS = [["change", "Change a value"], ["replan", "Re-plan"], ["analyze", "Analyses"], ["compare", "Compare"]];
const TABLES = [["orders", "Orders"], ["lots", "Lots"], ["stock", "Stock"], ["load", "Load"], ["costs", "Costs"]];

export const planName = (job) => job.name ?? "Unnamed plan";

function quality(plan) {
  if (plan.status === "optimal") return "Proven best schedule";
  const ending = plan.stop_reason === "canceled" ? "Stopped early" : "Best schedule found";
  return `${ending}; a better one could save at most ${percent(plan.gap, plan.gap < 0.01 ? 2 : 1)}`;
}

function toolbar(job, from) {
  const alerts = alertArea();
  const file = select([
    ["plan", "The plan (Excel)"],
    ...TABLES.map(([name, title]) => [name, `${title} (CSV)`]),
    ["input", "The input (Excel)"],
  ]);
  file.ariaLabel = "File to download";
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

function keyFigures(plan) {
  const { currency, kpis } = plan;
  const fresh = kpis.fresh_cost;
  return figures(
    ["Cost with foresight", money(plan.expected_cost, currency), `mean of ${count(plan.scenario_count, "scenario")}`],
    fresh && ["On fresh scenarios", money(fresh.mean, currency), `95 % interval: ${range(fresh.low, fresh.high)}`],
    ["Demand met on time", percent(overallFillRate(plan)), "with foresight"],
    ["Capacity used", percent(kpis.utilization), `with ${count(kpis.changeovers, "changeover")}`]);
}

export function planPage(job, plan, from) {
  return [
    heading(planName(job), [span(plan.periods), quality(plan), moment(job.created_at)].join(" · ")),
    job.kind === "plan" && toolbar(job, from),
    ordersCard(plan),
    warningMessage(plan.warnings),
    keyFigures(plan),
    ganttCard(plan),
    plan.changes && changesCard(plan.changes),
    stockCard(plan),
    loadCard(plan),
    costsCard(plan),
    bottlenecksCard(plan),
  ];
}
