import { el } from "./dom.js";

const LONGEST_UNBROKEN_TEXT = 20;

export const textColumn = (title, cell) => ({ title, cell });
export const numberColumn = (title, cell) => ({ title, cell, style: "number" });

function bodyCell({ cell, style }, item) {
  const node = el("td", { class: style }, cell(item));
  node.classList.toggle("short", node.textContent.length <= LONGEST_UNBROKEN_TEXT);
  return node;
}

export function table(caption, columns, items) {
  const shown = columns.filter(Boolean);
  // Focusable, so that the keyboard can scroll it.
  return el("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": caption },
    el("table", {},
      el("caption", { class: "unseen" }, caption),
      el("thead", {}, el("tr", {}, shown.map(({ title, style }) => el("th", { scope: "col", class: style }, title)))),
      el("tbody", {}, items.map((item) => el("tr", {}, shown.map((column) => bodyCell(column, item)))))));
}
