import { COLORS, chart, hover, labelAxis, valueAxis, whiskers } from "../parts/charts.js";
import { columns, note } from "../parts/dom.js";
import { money, percent, range, signed, withUnit } from "../parts/format.js";
import { warningMessage } from "../parts/messages.js";
import { numberColumn, textColumn } from "../parts/tables.js";

export const PARAMETERS = {
  demand: "Demand",
  capacity: "Capacity",
  downtime: "Downtime",
  bad_share: "Share of bad units",
  time_factor_mean: "Time per unit",
  time_factor_spread: "Spread of the time per unit",
  time_factor_shape: "Distribution of the time per unit",
  holding_cost: "Cost of stock",
  backorder_cost: "Cost of being late",
  regular_cost: "Cost in regular time",
  overtime_cost: "Cost in overtime",
  changeover_cost: "Changeover cost",
};

const valueLabel = (value) => (Number.isNaN(Number(value)) ? value.replaceAll("_", " ") : signed(Number(value), percent));

function sweepChart({ parameter, points }, currency) {
  const changes = points.map((point) => point.change);
  return chart(() => ({
    title: PARAMETERS[parameter],
    height: 260,
    traces: [{
      type: "bar",
      y: changes.map((change) => change.mean),
      error_y: whiskers(changes),
      marker: { color: changes.map((change) => (change.mean > 0 ? COLORS.warm : COLORS.soft)) },
      ...hover(points, (point) => [valueLabel(point.value), money(point.change.mean, currency)]),
    }],
    layout: {
      xaxis: labelAxis(points.map((point) => valueLabel(point.value)), { most: Infinity }),
      yaxis: valueAxis(withUnit("Change in cost", currency)),
    },
    columns: [
      textColumn("Change", (point) => valueLabel(point.value)),
      numberColumn(withUnit("Change in cost", currency), (point) => signed(point.change.mean, money)),
      numberColumn("95 % interval", (point) => range(point.change.low, point.change.high)),
      numberColumn("On time", (point) => percent(point.fill_rate)),
    ],
    items: points,
  }));
}

export function sensitivity({ base, sweeps, currency }) {
  const reach = (sweep) => Math.max(...sweep.points.map((point) => Math.abs(point.change.mean)));
  const strongestFirst = sweeps.filter((sweep) => sweep.points.length).sort((a, b) => reach(b) - reach(a));
  return [
    note(`Unchanged, the cost with foresight is ${money(base.expected_cost, currency)}. Each bar is a new plan with `,
      "one input changed, and its whisker is a 95 % interval. The strongest input comes first."),
    warningMessage(sweeps.flatMap(({ parameter, failures }) => Object.entries(failures).map(([value, reason]) =>
      `${PARAMETERS[parameter]} ${valueLabel(value)} leaves no valid plan: ${reason}`))),
    columns(strongestFirst.map((sweep) => sweepChart(sweep, currency))),
  ];
}
