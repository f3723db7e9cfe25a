import { el } from "./dom.js";

export const textColumn = (title, cell) => ({ title, cell });
export const numberColumn = (title, cell) => ({ title, cell, style: "number" });

export function table(caption, columns, items) {
  const shown = columns.filter(Boolean);
  // Focusable, so that the keyboard can scroll it.
  return el("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": caption },
    el("table", {},
      el("caption", { class: "unseen" }, caption),
      el("thead", {}, el("tr", {}, shown.map(({ title, style }) => el("th", { scope: "col", class: style }, title)))),
      el("tbody", {}, items.map((item) =>
        el("tr", {}, shown.map(({ cell, style }) => el("td", { class: style }, cell(item))))))));
}
