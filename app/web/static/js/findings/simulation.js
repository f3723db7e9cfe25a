import { moneyBars } from "../parts/bars.js";
import { note } from "../parts/dom.js";
import { count, money, percent, range } from "../parts/format.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { costPartsChart } from "../plan/costs.js";

const RULES = {
  recommended: "Lotwise's orders",
  safety_buffer: "Average demand plus a buffer",
  mean_demand: "Average demand",
  foresight: "Foresight (not attainable)",
};

const targetsTable = (checks) => table("On-time targets", [
  textColumn("Product", (check) => check.product),
  numberColumn("On-time target", (check) => percent(check.target)),
  numberColumn("Reached", (check) => percent(check.fill_rate)),
  textColumn("Outcome", (check) => (check.met ? "Met" : check.reason ?? "Missed")),
], checks);

export function simulation({ policies, paths, currency, fill_rate_targets: checks, fill_rate_targets_cost: targetsCost }) {
  const rules = Object.entries(RULES).map(([key, label]) => ({ label, ...policies[key] }));
  return [
    note(`The schedule was tried on ${count(paths, "future")}, under each rule for sizing the lots.`),
    table("Rules for lot sizes", [
      textColumn("Lots sized by", (rule) => rule.label),
      numberColumn("Mean cost", (rule) => money(rule.cost.mean, currency)),
      numberColumn("95 % interval", (rule) => range(rule.cost.low, rule.cost.high)),
      numberColumn("Demand met on time", (rule) => percent(rule.fill_rate)),
    ], rules),
    moneyBars("Cost above Lotwise's orders, with 95 % intervals",
      rules.slice(1).map((rule) => ({ label: rule.label, ...rule.above_recommended })), currency),
    costPartsChart("Parts of the cost", rules.map((rule) => [rule.label, rule.costs]), currency),
    checks.length > 0 && targetsTable(checks),
    targetsCost && note(`Pursuing these targets adds ${money(targetsCost.mean, currency)}.`),
  ];
}
