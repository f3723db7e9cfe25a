import { el, row } from "./dom.js";
import { alertArea, attempt } from "./messages.js";

const TIME_LIMITS = [5, 15, 30, 60, 300, 900];
let fieldCount = 0;

export function field(label, control) {
  control.id = `field-${++fieldCount}`;
  return el("div", { class: "field" }, el("label", { for: control.id }, label), control);
}

/** Choices are texts, or [value, text]. */
export function setChoices(control, choices) {
  control.replaceChildren(...choices.map((choice) => {
    const [value, text] = Array.isArray(choice) ? choice : [choice, choice];
    return el("option", { value }, text);
  }));
}

export function select(choices, chosen) {
  const control = el("select");
  setChoices(control, choices);
  if (chosen != null) control.value = chosen;
  return control;
}

export const numberInput = (value, attributes) =>
  el("input", { type: "number", value, min: 0, step: "any", required: true, ...attributes });
export const wholeInput = (value, min, max) => numberInput(value, { min, max, step: 1 });
export const nameInput = (value) => el("input", { type: "text", value: value?.slice(0, 200), maxlength: 200 });
export const checkbox = (checked) => el("input", { type: "checkbox", checked });
export const tick = (label, control) => el("label", { class: "tick" }, control, label);
export const button = (label, onclick, attributes) => el("button", { type: "button", onclick, ...attributes }, label);

export function timeLimitSelect(plant) {
  const chosen = plant.options?.time_limit_seconds ?? 60;
  const work = plant.options?.work_limit;
  if (work) return select([[chosen, `None: the plant asks for ${work} units of work`]], chosen);
  const limits = [...new Set([...TIME_LIMITS, chosen])].sort((a, b) => a - b);
  const text = (seconds) => (seconds > 60 && seconds % 60 === 0 ? `${seconds / 60} minutes` : `${seconds} seconds`);
  return select(limits.map((seconds) => [seconds, text(seconds)]), chosen);
}

export const horizonEndSelect = (plant) => select(
  [["paper", "Nothing more counts"], ["continue", "The plant goes on"]], plant.options?.horizon_end);

/** A button whose work may fail. */
export const actionButton = (label, alerts, work, attributes) =>
  button(label, (event) => attempt(event.currentTarget, alerts, work), attributes);

export function form(submitLabel, work, ...children) {
  const alerts = alertArea();
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(event.currentTarget, alerts, work);
  };
  return el("form", { class: "stack", onsubmit },
    children, alerts, row(el("button", { class: "primary" }, submitLabel)));
}

export function dropZone(label, accept, onFiles) {
  const input = el("input", { type: "file", multiple: true, accept, id: `field-${++fieldCount}` });
  const take = (files) => {
    zone.classList.remove("over");
    if (files.length) onFiles([...files]);
    // Otherwise choosing the corrected file again would raise no event.
    input.value = "";
  };
  const zone = el("div", {
    class: "drop",
    ondragover: () => zone.classList.add("over"),
    ondragleave: () => zone.classList.remove("over"),
    ondrop: (event) => take(event.dataTransfer.files),
    onchange: () => take(input.files),
  }, el("label", { for: input.id }, label), input);
  return zone;
}
