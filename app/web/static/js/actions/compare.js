import { api } from "../api.js";
import { compareLink, jobLink, openJob } from "../links.js";
import { card, el, note, row } from "../parts/dom.js";
import { moment, money, number, percent, range, signed, sum } from "../parts/format.js";
import { field, form, select } from "../parts/forms.js";
import { infoMessage, warningMessage } from "../parts/messages.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { quantityTable, sequenceTable } from "../plan/changes.js";
import { costPartsChart } from "../plan/costs.js";
import { capacityUsed, firmPeriods, hasPurchases, isCertain, onTimeShare, paperFigures, paperLabel } from "../plan/figures.js";
import { planName } from "../plan/plan.js";
import { actionHeading, loadPlan } from "./source.js";

const LISTED_JOBS = 200;
const points = (share) => `${number(100 * share, 1)} points`;
// Label, value, format, and the format of a difference.
const FIGURES = [
  ["Cost", (shown) => shown.cost, money],
  ["Demand met on time", onTimeShare, percent, points],
  ["Capacity used", capacityUsed, percent, points],
  ["Changeovers", (shown) => shown.changeovers, number],
  ["Overtime (hours)", (shown) => sum(shown.load, (load) => load.overtime_minutes) / 60, (value) => number(value, 1)],
];

const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const horizonEnd = ({ plant }) => plant.options?.horizon_end ?? "paper";
const jobLabel = (job) => `${planName(job)} (${moment(job.created_at)})`;

function sequenceDifferences(first, second) {
  return Object.keys(first.schedule).filter((machine) => Object.hasOwn(second.schedule, machine)).flatMap((machine) =>
    first.periods.map((period, t) => ({
      machine,
      period,
      before: first.schedule[machine][t],
      after: second.schedule[machine][second.periods.indexOf(period)],
    }))).filter(({ before, after }) => after && !isSame(before, after));
}

function orderDifferences(first, second) {
  const totals = new Map();
  for (const [side, plan, other] of [["before", first, second], ["after", second, first]]) {
    const shared = firmPeriods(other);
    const bought = (plan.purchase_orders ?? []).filter((order) => order.firm).map((order) => ({ ...order, period: order.order_in }));
    for (const { product, period, quantity } of [...plan.production_orders, ...bought].filter((order) => shared.has(order.period))) {
      const key = JSON.stringify([product, period]);
      if (!totals.has(key)) totals.set(key, { product, period, before: 0, after: 0 });
      totals.get(key)[side] += quantity;
    }
  }
  return [...totals.values()].filter(({ before, after }) => before !== after);
}

/** Outlooks if both plans have one, since an outlook beside the paper's cost would always lose. */
function keyFigures(plans, currency) {
  const hasOutlooks = plans.every((plan) => plan.outlook);
  const condition = hasOutlooks ? "" : `, ${paperLabel(plans.find((plan) => !isCertain(plan)) ?? plans[0]).toLowerCase()}`;
  const [first, second] = plans.map((plan) =>
    ({ ...(hasOutlooks ? plan.outlook : paperFigures(plan)), changeovers: plan.kpis.changeovers }));
  const interval = ({ paths, low, high }) => (paths > 1 ? range(low, high) : "exact");
  return [
    !hasOutlooks && infoMessage(`The orders of at least one plan have not been priced. These are the figures of both${condition}.`),
    table("Key figures of both plans", [
      textColumn("Figure", ([label]) => label),
      numberColumn("First", ([, value, format]) => format(value(first))),
      numberColumn("Second", ([, value, format]) => format(value(second))),
      numberColumn("Second less first", ([, value, format, difference = format]) => signed(value(second) - value(first), difference)),
    ], FIGURES),
    (first.paths > 1 || second.paths > 1) && note(
      `95 % intervals of the cost: first ${interval(first)}, second ${interval(second)}.`,
      first.low <= second.high && second.low <= first.high && " They overlap, so the difference may be chance."),
    costPartsChart(`Parts of the cost${condition}`, [["First", first.costs], ["Second", second.costs]], currency, plans.some(hasPurchases)),
  ];
}

function comparison(a, b) {
  const [first, second] = [a.plan, b.plan];
  const [orders, sequences] = [orderDifferences(first, second), sequenceDifferences(first, second)];
  const samePeriods = isSame(first.periods, second.periods);
  const sameCurrency = first.currency === second.currency;
  const link = ({ job }) => el("a", { href: jobLink(job.id) }, jobLabel(job));
  const priceBoth = async () =>
    openJob(await api.analyze("compare", { request: b.plant, first: first.schedule, second: second.schedule }), b.job.id);
  return [
    warningMessage([
      !samePeriods && "The plans cover different periods, so their totals are not like for like.",
      !sameCurrency && "The plans are in different currencies.",
      horizonEnd(a) !== horizonEnd(b) && "Only one plan counts what comes after the last period, so their costs are not like for like.",
    ].filter(Boolean)),
    card("Side by side",
      el("p", {}, "First: ", link(a), el("br"), "Second: ", link(b)),
      keyFigures([first, second], sameCurrency ? first.currency : null)),
    card("Firm orders that differ",
      orders.length ? quantityTable(orders, "First", "Second") : note("None, in the periods for which both have orders.")),
    card("Sequences that differ",
      sequences.length ? sequenceTable(sequences, "First", "Second") : note("None, in the periods and machines that both have."),
      samePeriods && sequences.length > 0 && form("Price both schedules", priceBoth,
        note("Is the new order of work worth it? Price both schedules in the second plan's plant, on the same fresh scenarios, ",
          "as if demand were known in advance."))),
  ];
}

export async function compareView({ id, query }) {
  const otherId = query.get("with");
  const [first, second, { items }] = await Promise.all([loadPlan(id), otherId && loadPlan(otherId), api.jobs({ limit: LISTED_JOBS })]);
  const others = items.filter((job) => job.kind === "plan" && job.has_result && job.id !== id);
  const other = select(others.map((job) => [job.id, jobLabel(job)]), second?.job.id);
  const choose = () => {
    location.hash = compareLink(id, other.value);
  };
  return [
    actionHeading("Compare two plans", first.job),
    second && comparison(first, second),
    others.length
      ? el("div", { class: "card screen-only" }, form("Compare", choose, row(field(`Compare ${planName(first.job)} with`, other))))
      : infoMessage("There is no other plan yet. Change a value and solve again to get one."),
  ];
}
