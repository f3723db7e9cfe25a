// The values that a planner can change, and how a change alters a request.

import { isSold } from "../parts/bills.js";

const define = (group, key, label, unit, more) => ({ group, key, label, unit, scale: 1, usual: 0, ...more });
const HOURS = { series: true, scale: 60 };
const SOLD = { isFor: isSold, some: "All products that are sold" };
const SHARE = { series: true, scale: 0.01, isShare: true };

// `scale` turns the unit shown into the request's. `optional` values have none until they are set,
// and others have `usual`. A share may be drawn, and explicit scenarios may have their own.
// `isFor` picks the products or machines that have the value, and `some` names them.
export const VALUES = [
  define("machines", "capacity_minutes", "Capacity", "hours a period", { ...HOURS, isFor: (machine) => !machine.calendar, some: "All machines with no shifts" }),
  define("machines", "overtime_minutes", "Overtime allowed", "hours a period", { ...HOURS, optional: true }),
  define("machines", "max_overtime_ratio", "Overtime limit", "% of regular units", { scale: 0.01 }),
  define("machines", "downtime_share", "Downtime", "% of capacity", SHARE),
  define("machines", "min_utilization", "Least load", "% of capacity", { scale: 0.01 }),
  define("machines", "changeover_cost_per_hour", "Changeover cost", "per hour"),
  define("products", "demand", "Mean demand", "units a period", { ...SOLD, series: true }),
  define("products", "initial_inventory", "Opening stock", "units"),
  define("products", "initial_backorder", "Opening backlog", "units", SOLD),
  define("products", "receipts", "Receipts on their way", "units a period", { series: true }),
  define("products", "lead_time", "Lead time", "periods", { whole: true }),
  define("products", "good_share", "Good share", "% of units started", { ...SHARE, usual: 1 }),
  define("products", "shelf_life_periods", "Shelf life", "periods", { whole: true, optional: true }),
  define("products", "safety_stock", "Safety stock", "units", { series: true }),
  define("products", "safety_stock_cost", "Cost of missing safety stock", "per unit and period", { optional: true }),
  define("products", "holding_cost", "Cost of stock", "per unit and period"),
  define("products", "backorder_cost", "Cost of being late", "per unit and period", SOLD),
  define("products", "regular_cost", "Cost in regular time, or price", "per unit"),
  define("products", "overtime_cost", "Cost in overtime", "per unit", { optional: true }),
  define("products", "scrap_cost", "Cost of scrap", "per unit"),
  define("products", "fill_rate_target", "On-time target", "% of demand", { ...SOLD, scale: 0.01, optional: true }),
];
const PARAMETERS_IN_UNITS = ["mean", "std", "scale", "low", "mode", "high"];

const expand = (series, periods) => (Array.isArray(series) ? series : periods.map(() => series));
export const isDistribution = (value) => value?.distribution != null;
const entryOf = (byProduct, { id }) => (byProduct && Object.hasOwn(byProduct, id) ? byProduct[id] : undefined);

/** The products or machines that have this value; with an `id`, only that one. */
export const itemsWith = ({ group, isFor }, plant, id) =>
  plant[group].filter((item) => (!id || item.id === id) && (!isFor || isFor(item)));

/** The value in each period, in the request's units; null where it has none. Not for a share that is drawn. */
export function currentValues(value, item, plant, plan) {
  if (value.key !== "demand") return expand(item[value.key] ?? (value.optional ? null : value.usual), plant.periods);
  const stated = isDistribution(item.demand) ? item.demand.mean : item.demand;
  const isOverridden = plant.scenarios?.explicit || entryOf(plant.scenarios?.history, item);
  if (stated != null && !isOverridden) return expand(stated, plant.periods);
  return plan.stock.filter((entry) => entry.product === item.id).map((entry) => entry.demand.mean);
}

/** Scales the spread with the mean. Where the mean was 0, the new demand is certain. */
function changeDemand(plant, product, before, after) {
  const moved = (series, fromZero = after) => expand(series, plant.periods)
    .map((units, t) => (before[t] ? units * (after[t] / before[t]) : after[t] ? fromZero[t] : units));
  for (const { demand } of plant.scenarios?.explicit ?? []) {
    if (entryOf(demand, product) !== undefined) demand[product.id] = moved(demand[product.id]);
  }
  const { demand } = product;
  const pastValues = entryOf(plant.scenarios?.history, product) ?? (isDistribution(demand) && demand.values);
  if (pastValues) {
    const factors = moved(1);
    if (factors.some((factor) => Math.abs(factor - factors[0]) > 1e-9) || before.some((units, t) => !units && after[t])) {
      throw new Error(`The demand of ${product.id} is drawn from past values. Change it by a percentage, for all periods.`);
    }
    for (const index of pastValues.keys()) pastValues[index] *= factors[0];
  } else if (!isDistribution(demand)) {
    product.demand = demand == null ? after : moved(demand);
  } else {
    for (const name of PARAMETERS_IN_UNITS.filter((parameter) => parameter in demand)) {
      demand[name] = moved(demand[name], name === "std" ? after.map(() => 0) : after);
    }
  }
}

/** A percentage scales a distribution. A value that is set takes its place. */
function changeShare(plant, item, { value: { key, label, usual }, period, isRelative }, changed) {
  const moved = (series) => expand(series, plant.periods).map(changed);
  for (const { [key]: own } of plant.scenarios?.explicit ?? []) {
    if (entryOf(own, item) !== undefined) own[item.id] = moved(own[item.id]);
  }
  const share = item[key];
  if (!isDistribution(share) || !(isRelative || period)) {
    item[key] = moved(share ?? usual);
  } else if (period && (share.values || !isRelative)) {
    throw new Error(`${label} of ${item.id} is drawn at random. Make this change for all periods.`);
  } else if (share.values) {
    share.values = share.values.map(changed);
  } else {
    for (const name of PARAMETERS_IN_UNITS.filter((parameter) => parameter in share)) share[name] = moved(share[name]);
  }
}

/** `id` and `period` are empty for all of them. */
function applyEdit(plant, edit, valuesOf) {
  const { value, id, period, isRelative, amount } = edit;
  const changed = (old, t) => {
    if (period && plant.periods[t] !== period) return old ?? 0;
    const exact = isRelative ? old * (1 + amount / 100) : amount * value.scale;
    return value.whole ? Math.round(exact) : exact;
  };
  for (const item of itemsWith(value, plant, id)) {
    if (value.isShare) {
      changeShare(plant, item, edit, changed);
      continue;
    }
    const before = valuesOf(value, item);
    if (isRelative && before[0] === null) {
      if (id) throw new Error(`${value.label} is not set for ${id}, so it cannot change by a percentage.`);
      continue;
    }
    if (period && before[0] === null && item.max_overtime_ratio > 0) {
      throw new Error(`${item.id} has no limit on overtime hours yet. Set one for all periods, then add this change.`);
    }
    const after = before.map(changed);
    if (value.key === "demand") changeDemand(plant, item, before, after);
    else item[value.key] = value.series ? after : after[0];
    before.splice(0, before.length, ...after);
  }
}

export function editedPlant(original, plan, edits) {
  const plant = structuredClone(original);
  // Remembered, as the plan's mean demand no longer holds after a first change to it.
  const known = new Map();
  const valuesOf = (value, item) => {
    const key = `${value.key} ${item.id}`;
    if (!known.has(key)) known.set(key, [...currentValues(value, item, plant, plan)]);
    return known.get(key);
  };
  for (const edit of edits) applyEdit(plant, edit, valuesOf);
  return plant;
}
