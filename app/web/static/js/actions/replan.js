import { api } from "../api.js";
import { openJob } from "../links.js";
import { isSold } from "../parts/bills.js";
import { card, el, fill, note, row, stack } from "../parts/dom.js";
import { sum } from "../parts/format.js";
import { field, form, horizonEndSelect, nameInput, numberInput, select, timeLimitSelect, wholeInput } from "../parts/forms.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { arrivesOtherwise, hasScrap, isUsed, shownFigures } from "../plan/figures.js";
import { planName } from "../plan/plan.js";
import { actionHeading, loadPlan } from "./source.js";

/** Stock less backlog after `passed` periods, if the orders were made and demand was average. */
function expectedNetStock(product, plan, passed) {
  const orders = plan.outlook?.orders ?? plan.production_orders;
  const ordered = new Set(orders.map((order) => order.period));
  const own = orders.filter((order) => order.product === product.id);
  const rowsOf = ({ stock }) => stock.filter((entry) => entry.product === product.id).slice(0, passed);
  const made = (period) => sum(own.filter((order) => order.period === period), (order) => order.quantity);
  const shown = rowsOf(shownFigures(plan));
  const gained = product.purchased || shown.some((entry) => arrivesOtherwise(entry) || hasScrap(entry) || isUsed(entry))
    ? sum(shown, ({ arrivals, scrap, used = 0 }) => arrivals - scrap - used)
    : sum(rowsOf(plan), ({ period, production }) => (ordered.has(period) ? made(period) : production.mean));
  const flow = gained - sum(rowsOf(plan), ({ demand }) => demand.mean);
  const opening = (product.initial_inventory ?? 0) - (product.initial_backorder ?? 0);
  const isCounted = [opening, ...own.map((order) => order.quantity)].every(Number.isInteger);
  return Number((opening + flow).toFixed(isCounted ? 0 : 3));
}

function actuals(plant, plan, passed) {
  const products = plant.products.map((product) => {
    const net = expectedNetStock(product, plan, passed);
    return {
      id: product.id,
      stock: numberInput(Math.max(net, 0), { "aria-label": `Stock of ${product.id}` }),
      backlog: isSold(product) && numberInput(Math.max(-net, 0), { "aria-label": `Backlog of ${product.id}` }),
    };
  });
  const setups = plant.machines.filter((machine) => machine.keeps_setup !== false).map(({ id, minutes_per_unit: made }) =>
    [id, select(Object.keys(made), passed ? plan.schedule[id][passed - 1].at(-1) : plan.schedule[id][0][0])]);
  return {
    content: [
      el("h3", {}, passed ? `Stock at the end of ${plan.periods[passed - 1]}` : `Stock in ${plan.periods[0]}`),
      note(`The figures filled in are only ${passed ? "what average demand would leave" : "the opening stock"}. Replace them with your counts.`,
        plant.products.some((product) => product.lead_time || product.receipts) &&
          " Leave out receipts and orders that are due in the new plan's periods: it expects them as this plan does."),
      table("Actual stock", [
        textColumn("Product", (product) => product.id),
        numberColumn("In stock (units)", (product) => product.stock),
        numberColumn("Backlog (units)", (product) => product.backlog || "not sold"),
      ], products),
      setups.length > 0 && el("h3", {}, "What each machine is set up for"),
      row(setups.map(([id, control]) => field(id, control))),
    ],
    read: () => ({
      products: Object.fromEntries(products.map(({ id, stock, backlog }) =>
        [id, { initial_inventory: stock.valueAsNumber, initial_backorder: backlog ? backlog.valueAsNumber : 0 }])),
      machines: Object.fromEntries(setups.map(([id, control]) => [id, { initial_setup: control.value }])),
    }),
  };
}

export async function replanView({ id }) {
  const { job, plant, plan } = await loadPlan(id);
  const hasShifts = plant.machines.some((machine) => machine.calendar);
  const isDated = hasShifts || plan.production_orders.some((order) => order.period_start);
  const lastPassed = select([...(isDated ? [["", "None yet"]] : []), ...plan.periods], plan.periods[0]);
  const startsAt = el("input", { type: "datetime-local" });
  const [frozen, area] = [wholeInput(0, 0), stack()];
  const [name, timeLimit] = [nameInput(`${planName(job).replace(/, re-planned$/, "")}, re-planned`), timeLimitSelect(plant)];
  const horizonEnd = horizonEndSelect(plant);
  const passed = () => plan.periods.indexOf(lastPassed.value) + 1;
  let actual;

  function showActuals() {
    actual = actuals(plant, plan, passed());
    frozen.max = String(plan.periods.length - passed());
    fill(area, actual.content);
  }

  const replan = async () => openJob(await api.replan(id, {
    ...actual.read(),
    advance: passed(),
    starts_at: startsAt.value || undefined,
    freeze_periods: frozen.valueAsNumber,
    name: name.value.trim() || undefined,
    options: { time_limit_seconds: Number(timeLimit.value), horizon_end: horizonEnd.value },
  }), id);

  lastPassed.addEventListener("change", showActuals);
  showActuals();
  return [
    actionHeading("Re-plan", job),
    card("What has happened", form("Make the new plan", replan,
      note("The horizon moves on. Periods added at its end repeat the last period's demand and capacity.",
        hasShifts && " Shifts follow their calendar."),
      row(field("Last period that has passed", lastPassed), field("Periods to keep in their planned order", frozen)),
      isDated && [
        row(field(`Plan from (optional, ${plant.time_zone ?? "UTC"} time)`, startsAt)),
        note("For a plan made in the middle of its first period. That period's earlier working time is gone, but its demand ",
          "counts in full: give the stock as it is then, plus what has been delivered since the period began."),
      ],
      area,
      row(field("Name of the new plan", name), field("Time limit", timeLimit), field("After the last period", horizonEnd)))),
  ];
}
