// Places a plan's lots on an axis where a period is 1 wide.

import { firmPeriods } from "./figures.js";

const cellKey = ({ machine, period }) => JSON.stringify([machine, period]);

function lotsOf(plan) {
  if (!plan.outlook) return plan.lots.map((lot) => ({ ...lot, units: lot.quantity.mean, isFirm: false }));
  const firm = firmPeriods(plan);
  return plan.outlook.orders.map((order) => ({
    ...order, units: order.quantity, run_minutes: order.end_minute - order.start_minute, isFirm: firm.has(order.period),
  }));
}

/** A period stands for its regular minutes, or for more where overtime makes it longer. */
export function placeLots(plan) {
  const machines = Object.keys(plan.schedule);
  const lots = lotsOf(plan);
  const cells = new Map(plan.kpis.load.map((load) => [cellKey(load), { capacity: load.capacity_minutes, busy: 0, used: 0 }]));
  for (const lot of lots) cells.get(cellKey(lot)).busy += lot.changeover_minutes + lot.run_minutes;
  return lots.map((lot) => {
    const cell = cells.get(cellKey(lot));
    const [column, width] = [plan.periods.indexOf(lot.period), Math.max(cell.capacity, cell.busy, 1)];
    const place = (minutes) => {
      const start = column - 0.5 + cell.used / width;
      cell.used += minutes;
      return { start, length: minutes / width };
    };
    return { ...lot, column, line: machines.indexOf(lot.machine), changeover: place(lot.changeover_minutes), run: place(lot.run_minutes) };
  });
}
