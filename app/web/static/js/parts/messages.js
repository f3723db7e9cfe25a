import { disclosure, el } from "./dom.js";
import { count } from "./format.js";

const SHOWN_WARNINGS = 3;

const list = (items) => el("ul", { tabindex: items.length > 8 && 0 }, items.map((item) => el("li", {}, item)));

/** Says `Products!C4` and `products[2].holding_cost` as a planner would. */
function place(field, plant) {
  const cell = field.match(/^(.+)!([A-Z]+\d+)$/);
  if (cell) return `Sheet ${cell[1]}, cell ${cell[2]}`;
  const [, group, index, rest] = field.match(/^(products|machines)\[(\d+)\]\.?(.*)$/) ?? [];
  const item = plant?.[group]?.[index];
  return item ? `${item.id}, ${rest.replaceAll("_", " ")}` : field;
}

export function errorMessage(error, plant) {
  const faults = error.errors ?? [];
  return el("div", { class: "message error" },
    el("strong", {}, faults.length ? `${count(faults.length, "thing")} to correct` : error.message),
    faults.length > 0 && list(faults.map(({ field, message }) =>
      [field && el("b", {}, `${place(field, plant)}: `), message])));
}

export function warningMessage(warnings) {
  if (!warnings?.length) return null;
  const texts = warnings.map((warning) => [
    warning.message ?? warning,
    warning.products?.length > 1 && disclosure(count(warning.products.length, "product"), warning.products.join(", ")),
  ]);
  const rest = texts.slice(SHOWN_WARNINGS);
  return el("div", { class: "message warning" },
    el("strong", {}, count(texts.length, "warning")),
    list(texts.slice(0, SHOWN_WARNINGS)),
    rest.length > 0 && disclosure(`${rest.length} more`, list(rest)));
}

export const infoMessage = (...children) => el("p", { class: "message" }, children);
export const alertArea = () => el("div", { role: "alert" });

/** Runs `work` unless `control` is still busy, and shows its failure in `alerts`. */
export async function attempt(control, alerts, work) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  alerts.replaceChildren();
  try {
    await work();
  } catch (/** @type {any} */ error) {
    alerts.replaceChildren(errorMessage(error, error.plant));
    alerts.scrollIntoView({ block: "nearest" });
  } finally {
    control.ariaBusy = null;
  }
}
