// What a plan's page says first: its cost, and how far that can be trusted.

import { figures, note } from "../parts/dom.js";
import { count, money, percent, range } from "../parts/format.js";
import { infoMessage } from "../parts/messages.js";
import { capacityUsed, isCertain, onTimeShare, qualified, shownFigures, WIDEST_GAP } from "./figures.js";

const CENT = 0.005;

/** Says only what is proven about the orders. The paper's gap stands beside the paper's cost. */
export function quality({ outlook, status, objective, stop_reason: reason, currency }) {
  const toGain = outlook?.lower_bound == null ? null : outlook.cost - outlook.lower_bound;
  if (toGain !== null && (toGain < CENT || (status === "optimal" && objective === "outlook.cost"))) return "Proven best plan";
  const ending = reason === "canceled" ? "Stopped early" : "Best plan found";
  return toGain === null || toGain > WIDEST_GAP * Math.abs(outlook.cost) ? ending : `${ending}; a better one could save at most ${money(toGain, currency)}`;
}

const costRemark = ({ paths, low, high }) => (paths > 1 ? `on average; 95 % interval: ${range(low, high)}` : "exact");

function assumption(plan) {
  if (!plan.outlook) {
    return infoMessage("This plan's orders have not been priced: it comes from an earlier version, or its outlook was turned off. ",
      "They can cost much more than the figures here.");
  }
  return note(isCertain(plan)
    ? "Demand and running times are taken as certain, so this is what the orders cost."
    : "This assumes that the schedule is kept, and that each period's lots are set before its demand is known. Planning again each period usually costs less.");
}

export function headline(plan) {
  const { outlook } = plan;
  const shown = shownFigures(plan);
  return [
    figures(
      [outlook ? "Cost of this plan" : qualified("Cost", plan), money(shown.cost, plan.currency), outlook && costRemark(outlook)],
      [qualified("Demand met on time", plan), percent(onTimeShare(shown)), outlook?.paths > 1 && `over ${count(outlook.paths, "simulated future")}`],
      ["Capacity used", percent(capacityUsed(shown)), `with ${count(plan.kpis.changeovers, "changeover")}`]),
    assumption(plan),
  ];
}
