import { api } from "../api.js";
import { openJob } from "../links.js";
import { card, el, find, note, row, stack } from "../parts/dom.js";
import { number } from "../parts/format.js";
import { button, field, form, horizonEndSelect, nameInput, numberInput, select, setChoices, timeLimitSelect } from "../parts/forms.js";
import { planName } from "../plan/plan.js";
import { VALUES, currentValues, editedPlant, isDistribution, itemsWith } from "./edits.js";
import { actionHeading, loadPlan } from "./source.js";

function describeCurrent({ value, id, period }, plant, plan) {
  const items = itemsWith(value, plant, id);
  const drawn = items.filter((item) => value.isShare && isDistribution(item[value.key]));
  if (drawn.length) {
    return `Now: drawn at random for ${drawn.map((item) => item.id).join(", ")}. Setting a value makes it certain; a percentage scales the draws.`;
  }
  const values = items
    .flatMap((item) => currentValues(value, item, plant, plan).filter((_, t) => !period || plant.periods[t] === period))
    .filter((entry) => entry !== null);
  if (!values.length) return "Now: not set";
  const ends = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)) / value.scale);
  return `Now: ${[...new Set(ends.map((end) => number(end, end < 10 ? 3 : 1)))].join(" to ")} ${value.unit}`;
}

function editRow(plant, plan, onRemove) {
  const offered = VALUES.filter((value) => itemsWith(value, plant).length);
  const what = select(offered.map(({ key, label }) => [key, label]));
  const [item, amount, current] = [select([]), numberInput(), note()];
  const period = select([["", "All periods"], ...plant.periods]);
  const how = select([["set", "Set to"], ["percent", "Change by"]]);
  const [periodField, amountField] = [field("When", period), field("Value", amount)];

  function read() {
    const value = offered[what.selectedIndex];
    return {
      value,
      id: item.value,
      period: value.series ? period.value : "",
      isRelative: how.value === "percent",
      amount: amount.valueAsNumber,
    };
  }

  let listed;
  function refresh() {
    const value = offered[what.selectedIndex];
    const ids = itemsWith(value, plant).map(({ id }) => id);
    const all = ids.length < plant[value.group].length ? value.some : `All ${value.group}`;
    if (all !== listed) {
      const chosen = item.value;
      setChoices(item, [["", all], ...ids]);
      if (ids.includes(chosen)) item.value = chosen;
    }
    listed = all;
    const edit = read();
    periodField.hidden = !edit.value.series;
    amount.min = edit.isRelative ? "-100" : "0";
    amount.step = edit.value.whole && !edit.isRelative ? "1" : "any";
    find(amountField, "label").textContent = `Value (${edit.isRelative ? "%, negative for less" : edit.value.unit})`;
    current.textContent = describeCurrent(edit, plant, plan);
  }

  current.role = "status";
  refresh();
  const node = el("fieldset", { class: "row", onchange: refresh },
    el("legend", {}, "Change"),
    field("What", what), field("For", item), periodField, field("How", how), amountField,
    onRemove && button("Remove", () => onRemove(node)),
    current);
  return Object.assign(node, { read });
}

/** Starts the solver from the old schedule, and has the result list what changed. */
function previousPlan({ periods, schedule, stock }) {
  const quantities = new Map(stock.map(({ product }) => [product, []]));
  for (const { product, production } of stock) quantities.get(product).push(Math.max(production.mean, 0));
  return { periods, schedule, expected_quantities: Object.fromEntries(quantities) };
}

export async function changeView({ id }) {
  const { job, plant, plan } = await loadPlan(id);
  const rows = stack(editRow(plant, plan));
  const [name, timeLimit] = [nameInput(`${planName(job)}, changed`), timeLimitSelect(plant)];
  const horizonEnd = horizonEndSelect(plant);
  const add = button("Add another change", () => {
    rows.append(editRow(plant, plan, (node) => {
      node.remove();
      add.focus();
    }));
    find(rows, "fieldset:last-child select").focus();
  });

  async function solve() {
    const request = {
      ...editedPlant(plant, plan, [...rows.children].map((/** @type {any} */ node) => node.read())),
      name: name.value.trim() || undefined,
      options: { ...plant.options, time_limit_seconds: Number(timeLimit.value), horizon_end: horizonEnd.value },
      previous_plan: previousPlan(plan),
    };
    openJob(await api.solve(request).catch((error) => {
      throw Object.assign(error, { plant });
    }), id);
  }

  return [
    actionHeading("Change a value", job),
    card("What if…", form("Solve again", solve,
      note("The changes make a new plan. This one stays as it is, so you can compare the two.",
        plant.machines.some((machine) => machine.calendar) && " To change shifts or closed days, download the input and edit it."),
      rows, add, row(field("Name of the new plan", name), field("Time limit", timeLimit), field("After the last period", horizonEnd)))),
  ];
}
