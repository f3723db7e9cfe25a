// The paper's figures, which no plant can reach.

import { card, figures, note } from "../parts/dom.js";
import { count, money, percent, range } from "../parts/format.js";
import { isCertain, paperLabel, WIDEST_GAP } from "./figures.js";

export function paperCard(plan) {
  const { currency, gap, kpis: { fresh_cost: fresh } } = plan;
  // A schedule that was chosen for its batches need not be good without them.
  const hasGap = plan.objective !== "outlook.cost" && gap <= WIDEST_GAP;
  return card(paperLabel(plan),
    note("What this schedule would cost if ", !isCertain(plan) && "all demand were known from the start and ",
      "any fraction of a unit or batch could be made. It is a yardstick, and not a cost to budget for."),
    figures(
      ["Cost in that case", money(plan.expected_cost, currency), plan.scenario_count > 1 && `mean of ${count(plan.scenario_count, "scenario")}`],
      fresh && ["On fresh scenarios", money(fresh.mean, currency), `95 % interval: ${range(fresh.low, fresh.high)}`],
      hasGap && ["Another schedule could save at most", percent(gap, gap < 0.01 ? 2 : 1), plan.status === "optimal" && "this one is proven best"]));
}
