// By kind of analysis: its title, and what to show below its summary sentence.

import { moneyBars } from "../parts/bars.js";
import { COLORS, axisTitle, chart, hover, labelAxis, valueAxis, whiskers } from "../parts/charts.js";
import { figures, note } from "../parts/dom.js";
import { count, money, number, percent, range, withUnit } from "../parts/format.js";
import { numberColumn } from "../parts/tables.js";
import { costPartsChart } from "../plan/costs.js";
import { sensitivity } from "./sensitivity.js";
import { simulation } from "./simulation.js";

const interval = ({ low, high }) => `95 % interval: ${range(low, high)}`;

function value(finding) {
  const { currency, ranges } = finding;
  const figure = (label, key) =>
    [label, money(finding[key], currency), ranges[key] && `not proven: ${range(ranges[key].low, ranges[key].high)}`];
  return [
    figures(
      figure("Schedule made for average demand", "eev"),
      figure("Schedule made for uncertainty", "rp"),
      figure("Schedule made with a perfect forecast", "ws")),
    note("All three are costs with foresight, on the same scenarios."),
    moneyBars("What each step saves", [
      { label: "Planning for uncertainty", mean: finding.vss },
      { label: "A perfect forecast on top", mean: finding.evpi },
    ], currency),
    costPartsChart("Parts of the cost with foresight", [
      ["Made for average demand", finding.deterministic_under_uncertainty.costs],
      ["Made for uncertainty", finding.stochastic.costs],
    ], currency),
  ];
}

function gap(finding) {
  const { currency } = finding;
  return [
    figures(
      ["Cost with foresight", money(finding.cost.mean, currency), interval(finding.cost)],
      ["At most left to gain", percent(finding.relative_high, 3), "with 95 % confidence"],
      ["Batches", number(finding.batches), `of ${count(finding.batch_size, "scenario")}; ${finding.unproven_batches} stopped early`]),
    moneyBars("What a better schedule could save", [
      { label: "Mean over the batches", mean: finding.gap },
      { label: "At most, with 95 % confidence", mean: finding.interval.high },
    ], currency),
  ];
}

function sampleSize({ points, currency }) {
  const excesses = points.map((point) => point.excess);
  return chart(() => ({
    title: "Extra cost over the best of these schedules, with 95 % intervals",
    traces: [{
      y: excesses.map((excess) => excess.mean),
      error_y: whiskers(excesses),
      mode: "lines+markers",
      line: { color: COLORS.main },
      ...hover(points, (point) => [count(point.count, "scenario"), money(point.excess.mean, currency)]),
    }],
    layout: {
      xaxis: labelAxis(points.map((point) => number(point.count)), { title: axisTitle("Scenarios planned for") }),
      yaxis: valueAxis(withUnit("Extra cost", currency), { rangemode: "tozero" }),
    },
    columns: [
      numberColumn("Scenarios", (point) => number(point.count)),
      numberColumn("Cost with foresight, on fresh scenarios", (point) => money(point.fresh_cost.mean, currency)),
      numberColumn("Extra cost", (point) => money(point.excess.mean, currency)),
      numberColumn("95 % interval", (point) => range(point.excess.low, point.excess.high)),
    ],
    items: points,
  }));
}

function compare({ first, second, difference, currency, second_cheaper_share: share, draws }) {
  return [
    figures(
      ["First: cost with foresight", money(first.expected_cost, currency)],
      ["Second: cost with foresight", money(second.expected_cost, currency)],
      ["Second less first", money(difference.mean, currency), interval(difference)],
      ["The second is cheaper in", percent(share, 0), `of ${count(draws, "scenario")}`]),
    costPartsChart("Parts of the cost with foresight", [["First", first.costs], ["Second", second.costs]], currency),
  ];
}

export const FINDINGS = {
  simulate: { title: "Simulation", show: simulation },
  sensitivity: { title: "Sensitivity", show: sensitivity },
  value: { title: "Value of planning for uncertainty", show: value },
  gap: { title: "Gap to the best schedule", show: gap },
  "sample-size": { title: "Number of scenarios", show: sampleSize },
  compare: { title: "Two schedules priced", show: compare },
};
