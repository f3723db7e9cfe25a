import { api } from "../api.js";
import { FINDINGS } from "../findings/findings.js";
import { PARAMETERS } from "../findings/sensitivity.js";
import { openJob } from "../links.js";
import { card, columns, note, row } from "../parts/dom.js";
import { checkbox, field, form, select, tick, timeLimitSelect, wholeInput } from "../parts/forms.js";
import { actionHeading, loadPlan } from "./source.js";

export async function analyzeView({ id }) {
  const { job, plant, plan: { schedule } } = await loadPlan(id);
  const timeLimit = timeLimitSelect(plant);
  const [paths, demandKnown] = [wholeInput(1000, 2, 20_000), checkbox(false)];
  const [batches, batchSize] = [wholeInput(30, 2, 1000), wholeInput(100, 1, 20_000)];
  const parameter = select([["", "Everything (slow)"], ...Object.entries(PARAMETERS)], "demand");
  const counts = select([["", "Up to 1,000"], ["10,20,50,100", "Up to 100"], ["5,10,20", "Up to 20"]]);

  function offer(kind, submitLabel, question, controls, settings = () => ({})) {
    const run = async () => {
      const request = { ...plant, options: { ...plant.options, time_limit_seconds: Number(timeLimit.value) } };
      openJob(await api.analyze(kind, { request, ...settings() }), id);
    };
    return card(FINDINGS[kind].title, form(submitLabel, run, note(question), row(controls)));
  }

  return [
    actionHeading("Analyses", job),
    row(field("Time limit of each solve", timeLimit)),
    note("An analysis solves the plant many times, so it can take several times this limit."),
    columns(
      offer("simulate", "Run the simulation",
        "What will this plan really cost, when lots are set before their demand is known?",
        [field("Futures to play", paths), tick("A period's orders are known when it starts", demandKnown)],
        () => ({ schedule, paths: paths.valueAsNumber, own_demand_known: demandKnown.checked })),
      offer("sensitivity", "Run the sensitivity analysis",
        "How does the cost respond if demand, capacity or a cost turns out higher or lower?",
        field("What to vary", parameter),
        () => parameter.value && { sweeps: [{ parameter: parameter.value }] }),
      offer("value", "Run the value analysis",
        "What do you gain by planning for uncertainty, and what would a perfect forecast add?"),
      offer("gap", "Run the gap analysis",
        "How far can this schedule be from the best one, on futures that it was not planned for?",
        [field("Batches", batches), field("Scenarios in each", batchSize)],
        () => ({ schedule, batches: batches.valueAsNumber, batch_size: batchSize.valueAsNumber })),
      offer("sample-size", "Run the scenario analysis",
        "How many scenarios does this plant need before more of them stop improving the plan?",
        field("Scenario counts to try", counts),
        () => counts.value && { counts: counts.value.split(",").map(Number) })),
  ];
}
