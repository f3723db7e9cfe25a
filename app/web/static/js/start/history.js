// Reads a sales history, and puts the demand that it suggests into the plant.

import { api } from "../api.js";
import { isSold } from "../parts/bills.js";
import { announce, disclosure, fill, note, row, stack } from "../parts/dom.js";
import { count } from "../parts/format.js";
import { checkbox, dropZone, field, form, nameInput, select, tick } from "../parts/forms.js";
import { alertArea, attempt, infoMessage, warningMessage } from "../parts/messages.js";
import { proposalChart, proposalTable } from "./proposal.js";
import { spellingChoice } from "./spelling.js";

const DAY_MILLISECONDS = 86_400_000;
const LENGTHS = [["day", 1, 1], ["week", 7, 7], ["month", 28, 31]];
const IRREGULAR = "irregular";
const NAMED_PRODUCTS = 10;
// Query parameter, its name in the answer's `columns`, and label.
const COLUMNS = [
  ["sheet", "sheet", "Sheet"],
  ["product_column", "product", "Product column"],
  ["date_column", "date", "Date column"],
  ["quantity_column", "quantity", "Quantity column"],
];

/** The length of the periods, if their labels are dates. */
function periodLength(periods) {
  const areAll = (pattern) => periods.every((label) => pattern.test(label));
  if (areAll(/^\d{4}-W\d\d$/)) return "week";
  if (!areAll(/^\d{4}-\d\d(-\d\d)?$/)) return null;
  if (periods.length === 1) return areAll(/^\d{4}-\d\d$/) ? "month" : "day";
  const steps = periods.slice(1).map((label, index) => (Date.parse(label) - Date.parse(periods[index])) / DAY_MILLISECONDS);
  const fitting = LENGTHS.find(([, least, most]) => steps.every((days) => days >= least && days <= most));
  return fitting?.[0] ?? IRREGULAR;
}

function someOf(products) {
  const ids = products.map(({ id }) => id);
  const more = ids.length - NAMED_PRODUCTS;
  return ids.slice(0, NAMED_PRODUCTS).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

function withDemand(plant, chosen, correlation) {
  const demands = new Map(chosen.map(({ id, demand }) => [id, demand]));
  // A product in `scenarios.history` would ignore its new demand.
  const resampled = Object.entries(plant.scenarios?.history ?? {}).filter(([id]) => !demands.has(id));
  const history = resampled.length ? Object.fromEntries(resampled) : undefined;
  return {
    ...plant,
    products: plant.products.map((product) => ({ ...product, demand: demands.get(product.id) ?? product.demand })),
    scenarios: { ...plant.scenarios, history, ...(correlation && { correlation }) },
  };
}

function proposalForm(proposal, currentPlant, onUse) {
  const { products: all } = currentPlant();
  const products = all.filter(isSold);
  const isIn = (items) => ({ id }) => items.some((item) => item.id === id);
  const matched = proposal.products.filter(isIn(products)).map((product) => ({ ...product, use: checkbox(true) }));
  const unknown = proposal.products.filter((product) => !isIn(all)(product));
  const components = all.filter((product) => !isSold(product)).filter(isIn(proposal.products));
  const missing = products.filter((product) => !isIn(matched)(product));
  const warnings = warningMessage([
    unknown.length > 0 && `Not in your plant, so left out: ${someOf(unknown)}.`,
    components.length > 0 && `Components with no cost of being late are not sold, so left out: ${someOf(components)}.`,
    missing.length > 0 && `Not in the history, so their demand stays as it is: ${someOf(missing)}.`,
    ...proposal.warnings,
  ].filter(Boolean));
  if (!matched.length) return [infoMessage("No product in this history has the name of one in your plant."), warnings];
  const linked = checkbox(true);

  function use() {
    const chosen = matched.filter((product) => product.use.checked);
    if (!chosen.length) throw new Error("Tick at least one product.");
    return onUse(
      withDemand(currentPlant(), chosen, linked.checked && proposal.correlation),
      `The demand of ${count(chosen.length, "product")} now comes from the sales history.`);
  }

  return form("Use this demand", use,
    warnings,
    proposalTable(matched),
    proposalChart(proposal, matched),
    tick("Let products and periods rise and fall together, as they did in the past", linked));
}

export function historyPanel(currentPlant, onUse) {
  const { periods, scenarios } = currentPlant();
  if (scenarios?.explicit) return note("This plant lists its own scenarios. Remove them from the file to use a history.");
  const datedLength = periodLength(periods);
  if (datedLength === IRREGULAR) return note("To use a history here, your periods must be consecutive days, weeks or months.");
  const length = select([["month", "Month"], ["week", "Week"], ["day", "Day"]], datedLength);
  const spelling = spellingChoice();
  const names = COLUMNS.map(() => nameInput());
  const [alerts, fileNames, result] = [alertArea(), note(), stack()];
  let chosenFiles;

  async function read() {
    if (!chosenFiles) throw new Error("Choose a history file first.");
    fill(result);
    fill(alerts);
    const proposal = await api.history(chosenFiles, {
      ...spelling.read(),
      period: length.value,
      horizon: periods.length,
      first_period: datedLength && periods[0],
      ...Object.fromEntries(COLUMNS.map(([parameter], index) => [parameter, names[index].value.trim()])),
    }).catch((error) => {
      mapping.open = true;
      throw error;
    });
    for (const [index, [, key]] of COLUMNS.entries()) names[index].placeholder = proposal.columns[key] ?? "";
    fill(result, proposalForm(proposal, currentPlant, onUse));
    announce(`The history has ${count(proposal.products.length, "product")}.`);
  }

  const readAgain = () => attempt(zone, alerts, read);
  const zone = dropZone("Drop order lines, or a grid of past demand, here", ".xlsx,.csv,.zip", (files) => {
    chosenFiles = files;
    fileNames.textContent = `History: ${files.map((file) => file.name).join(", ")}`;
    readAgain();
  });
  const mapping = disclosure("Columns, numbers and dates in the history", form("Read again", read,
    note("Type each column's heading or letter. Those left blank are found by their usual names."),
    row(COLUMNS.map(([, , label], index) => field(label, names[index]))),
    spelling.fields));
  length.addEventListener("change", () => chosenFiles && readAgain());
  return stack(!datedLength && row(field("One of your periods is a", length)), zone, fileNames, alerts, mapping, result);
}
