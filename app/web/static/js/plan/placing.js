// Places a plan's lots on a timeline.

import { sum } from "../parts/format.js";
import { firmPeriods, overtimeOf } from "./figures.js";
import { stretch } from "./timeline.js";

const DAY_MINUTES = 24 * 60;

const cellKey = ({ machine, period }) => JSON.stringify([machine, period]);

function lotsOf(plan) {
  if (!plan.outlook) return plan.lots.map((lot) => ({ ...lot, units: lot.quantity.mean, wait_minutes: 0, isFirm: false }));
  const firm = firmPeriods(plan);
  return plan.outlook.orders.map((order) => ({
    wait_minutes: 0, ...order, units: order.quantity, run_minutes: order.end_minute - order.start_minute, isFirm: firm.has(order.period),
  }));
}

/** The parts of `stretches` that lie within another, with those that touch joined. */
export function within(stretches, { start, end }) {
  const parts = [];
  for (const part of stretches.filter((other) => other.start < end && other.end > start).sort((a, b) => a.start - b.start)) {
    const [last, own] = [parts.at(-1), { start: Math.max(part.start, start), end: Math.min(part.end, end) }];
    if (last && own.start <= last.end) last.end = Math.max(last.end, own.end);
    else parts.push(own);
  }
  return parts;
}

function changeoverOf({ changeover_starts_at: first, starts_at: last, changeover_minutes: minutes }, shifts) {
  if (!first) return [];
  const { start, end } = stretch(first, last);
  const parts = within(shifts, { start, end });
  // It may lie in overtime, which an order lists only for its run.
  return parts.length ? parts : [{ start, end: Math.min(start + minutes / DAY_MINUTES, end) }];
}

/** The changeover comes at once, and then the wait. Downtime lengthens both alike. */
function changeoverThenWait(lot, shifts, gap) {
  const parts = within(shifts, gap);
  let left = (sum(parts, ({ start, end }) => end - start) * lot.changeover_minutes) / (lot.changeover_minutes + lot.wait_minutes);
  let ready = gap.start;
  for (const { start, end } of parts) {
    if (left > 0) ready = Math.min(start + left, end);
    left -= end - start;
  }
  return { changeover: within(parts, { start: gap.start, end: ready }), wait: within(parts, { start: ready, end: gap.end }) };
}

/** An order pauses wherever there is neither a shift nor overtime. */
function byClock(lot, cell, shifts, period) {
  const overtime = overtimeOf(lot).map((part) => ({ ...part, ...stretch(part.starts_at, part.ends_at) }));
  const run = stretch(lot.starts_at, lot.ends_at);
  // A night shift that reaches into this period belongs to the one before.
  const before = lot.wait_minutes > 0
    ? changeoverThenWait(lot, shifts.filter(({ start }) => start >= period.start), { start: cell.freeFrom ?? period.start, end: run.start })
    : { changeover: changeoverOf(lot, shifts), wait: [] };
  cell.freeFrom = run.end;
  return { start: run.start, ...before, run: within([...shifts, ...overtime], run), overtime };
}

/** A period stands for its regular minutes, or for more where overtime makes it longer. */
function byMinutes(lot, cell, { start, end }) {
  const at = (minutes) => start + ((end - start) * minutes) / Math.max(cell.capacity, cell.busy, 1);
  const place = (minutes) => {
    cell.used += minutes;
    return { start: at(cell.used - minutes), end: at(cell.used) };
  };
  const [changeover, wait, run] = [lot.changeover_minutes, lot.wait_minutes, lot.run_minutes].map(place);
  return {
    start: run.start, changeover: lot.changeover_minutes > 0 ? [changeover] : [], wait: lot.wait_minutes > 0 ? [wait] : [], run: [run], overtime: [],
  };
}

/** Gives each lot a `place`: its start, and the stretches of its changeover, its wait, its run and its overtime. */
export function placeLots(plan, { bounds, begins, shifts }) {
  const machines = Object.keys(plan.schedule);
  const lots = lotsOf(plan);
  const cells = new Map(plan.kpis.load.map((load) => [cellKey(load), { capacity: load.capacity_minutes, busy: 0, used: 0 }]));
  for (const lot of lots) cells.get(cellKey(lot)).busy += lot.changeover_minutes + lot.wait_minutes + lot.run_minutes;
  return lots.map((lot) => {
    const column = plan.periods.indexOf(lot.period);
    const { start, end } = bounds[column];
    const place = lot.starts_at
      ? byClock(lot, cells.get(cellKey(lot)), shifts.get(lot.machine), bounds[column])
      : byMinutes(lot, cells.get(cellKey(lot)), { start: Math.min(Math.max(start, begins), end), end });
    return { ...lot, column, line: machines.indexOf(lot.machine), place };
  });
}
