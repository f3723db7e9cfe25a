// The figures that the page shows of a plan: the outlook's, or the paper's where it has none.

import { sum } from "../parts/format.js";

// A wider one says more about the bound than about the plan.
export const WIDEST_GAP = 0.2;

export const paperFigures = ({ expected_cost: cost, costs, stock, kpis }) =>
  ({ cost, costs, stock, load: kpis.load, fill_rate: kpis.fill_rate });

export const shownFigures = (plan) => plan.outlook ?? paperFigures(plan);

export const isCertain = (plan) => (plan.outlook?.paths ?? plan.scenario_count) === 1;

/** What the paper's figures take for granted. With one future, foresight gains nothing. */
export const paperLabel = (plan) => (isCertain(plan) ? "If lots could have any size" : "If demand were known in advance");

/** Names the paper's figures as such where they stand in for the outlook. */
export const qualified = (title, plan) => (plan.outlook ? title : `${title}, ${paperLabel(plan).toLowerCase()}`);

export const firmPeriods = (plan) => new Set(plan.production_orders.map((order) => order.period));

export function onTimeShare({ stock, fill_rate: rates }) {
  const demand = sum(stock, (entry) => entry.demand.mean);
  return demand ? sum(stock, (entry) => entry.demand.mean * rates[entry.product]) / demand : 1;
}

export function capacityUsed({ load }) {
  const capacity = sum(load, (cell) => cell.capacity_minutes);
  return capacity ? sum(load, (cell) => cell.production_minutes + cell.changeover_minutes) / capacity : null;
}
