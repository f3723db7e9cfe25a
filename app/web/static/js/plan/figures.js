// The figures that the page shows of a plan: the outlook's, or the paper's where it has none.

import { amount, sum } from "../parts/format.js";

// A wider one says more about the bound than about the plan.
export const WIDEST_GAP = 0.2;
const NOISE = 1e-6;
const MINUTE = 60_000;

export const paperFigures = ({ expected_cost: cost, costs, stock, kpis }) =>
  ({ cost, costs, stock, load: kpis.load, fill_rate: kpis.fill_rate });

export const shownFigures = (plan) => plan.outlook ?? paperFigures(plan);

export const isCertain = (plan) => (plan.outlook?.paths ?? plan.scenario_count) === 1;

/** What the paper's figures take for granted. With one future, foresight gains nothing. */
export const paperLabel = (plan) => (isCertain(plan) ? "If lots could have any size" : "If demand were known in advance");

/** Names the paper's figures as such where they stand in for the outlook. */
export const qualified = (title, plan) => (plan.outlook ? title : `${title}, ${paperLabel(plan).toLowerCase()}`);

/** Up to the last that has a firm order. Cleaned lines may all stand idle in an earlier one. */
export function firmPeriods({ periods, production_orders: orders }) {
  const last = orders.reduce((latest, order) => Math.max(latest, periods.indexOf(order.period)), 0);
  return new Set(periods.slice(0, last + 1));
}

export const hasTimes = (plan) => (plan.outlook?.orders ?? plan.production_orders).some((order) => order.starts_at);

/** Rounding to whole units can leave a few seconds of it, for which nobody stays on. */
export const overtimeOf = ({ overtime = [] }) =>
  overtime.filter((stretch) => Date.parse(stretch.ends_at) - Date.parse(stretch.starts_at) >= MINUTE);

/** A cleaned line is set up for its first lot too. */
export const isSetUpFor = (lot) => lot.position > 1 || lot.changeover_minutes > 0;

/** Of a row of stock: whether a lead time, bad units or receipts come between starting and having. */
export const arrivesOtherwise = ({ arrivals, production }) =>
  arrivals != null && Math.abs(arrivals - production.mean) > NOISE * Math.max(arrivals, 1);

export const hasScrap = ({ scrap }) => scrap > NOISE;

export const isUsed = ({ used }) => used > NOISE;

export const hasPurchases = (plan) => plan.purchase_orders?.length > 0;

/** The products that have no share on time: in a plant with components, those with no demand. */
export function onlyComponents(stock) {
  const sold = new Set(stock.filter(({ demand, backorder }) => demand.mean || backorder.mean).map(({ product }) => product));
  return new Set(stock.some(isUsed) ? stock.map(({ product }) => product).filter((product) => !sold.has(product)) : []);
}

const TIMINGS = { before: "", as_made: ", as they are made", too_late: ", not ready in time" };

/** One of the things that an order waits for. */
export const supplyText = ({ quantity, component, machine, timing }) =>
  `${amount(quantity)} ${component}${machine == null ? ", bought" : ` from ${machine}`}${TIMINGS[timing]}`;

/** A wait of a few seconds comes from rounding. */
export const standsIdle = (order) => order.wait_minutes >= 1;

export function onTimeShare({ stock, fill_rate: rates }) {
  const demand = sum(stock, (entry) => entry.demand.mean);
  return demand ? sum(stock, (entry) => entry.demand.mean * rates[entry.product]) / demand : 1;
}

export function capacityUsed({ load }) {
  const capacity = sum(load, (cell) => cell.capacity_minutes);
  return capacity ? sum(load, (cell) => cell.production_minutes + cell.changeover_minutes) / capacity : null;
}
