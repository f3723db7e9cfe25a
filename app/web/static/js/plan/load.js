import { COLORS, chart, hover, labelAxis, valueAxis } from "../parts/charts.js";
import { card, el, note } from "../parts/dom.js";
import { hours, money, percent, sum } from "../parts/format.js";
import { field, select } from "../parts/forms.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { paperLabel, qualified, shownFigures } from "./figures.js";

const PARTS = [
  ["production_minutes", "Production", COLORS.soft],
  ["changeover_minutes", "Changeovers", COLORS.dark],
  ["overtime_minutes", "Overtime", COLORS.warm],
];
const CAPACITY = ["capacity_minutes", "Regular capacity", COLORS.risk];
const SHOWN_BOTTLENECKS = 10;
const LEAST_WORTH = 0.005;

export function loadCard(plan) {
  const machines = Object.keys(plan.schedule);
  const machine = select(machines.length > 1 ? [["", "All machines"], ...machines] : machines);

  function describe() {
    const loads = shownFigures(plan).load.filter((load) => !machine.value || load.machine === machine.value);
    const minutes = (period, key) => sum(loads.filter((load) => load.period === period), (load) => load[key]);
    const trace = (/** @type {string[]} */ [key, name, color]) => ({
      name,
      y: plan.periods.map((period) => minutes(period, key) / 60),
      marker: { color },
      ...hover(plan.periods, (period) => [period, `${name}: ${hours(minutes(period, key))} hours`]),
    });
    return {
      title: qualified(`Load of ${machine.value || "all machines"}`, plan),
      traces: [
        ...PARTS.map((part) => ({ ...trace(part), type: "bar" })),
        { ...trace(CAPACITY), mode: "lines+markers", line: { shape: "hvh", width: 2 } },
      ],
      layout: { barmode: "stack", xaxis: labelAxis(plan.periods), yaxis: valueAxis("Hours") },
      columns: [
        textColumn("Period", (period) => period),
        ...[...PARTS, CAPACITY].map(([key, name]) => numberColumn(`${name} (hours)`, (period) => hours(minutes(period, key)))),
      ],
      items: plan.periods,
    };
  }

  return card("Load against capacity",
    machines.length > 1 && el("div", { class: "row screen-only" }, field("Load of", machine)),
    chart(describe, [machine]));
}

export function bottlenecksCard(plan) {
  const { kpis, currency } = plan;
  const condition = `${paperLabel(plan)}, and with this schedule,`;
  const tight = kpis.load
    .filter((load) => load.extra_hour_worth >= LEAST_WORTH)
    .sort((a, b) => b.extra_hour_worth - a.extra_hour_worth);
  if (!tight.length) return card("Bottlenecks", note(`${condition} an extra hour would save nothing in any period.`));
  return card("Bottlenecks",
    note(`${condition} one more regular hour would save at most this much.`,
      tight.length > SHOWN_BOTTLENECKS && ` These are the top ${SHOWN_BOTTLENECKS} of ${tight.length}.`),
    table("Bottleneck periods", [
      textColumn("Machine", (load) => load.machine),
      textColumn("Period", (load) => load.period),
      numberColumn("Capacity used", (load) => percent(load.utilization, 0)),
      numberColumn("Overtime (hours)", (load) => hours(load.overtime_minutes)),
      numberColumn("An extra hour is worth", (load) => el("b", {}, money(load.extra_hour_worth, currency))),
    ], tight.slice(0, SHOWN_BOTTLENECKS)));
}
