// Text enters the page only as text nodes, so nothing in a user's file can become markup.

const present = (children) => children.flat(Infinity).filter(Boolean);

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes?: object, ...children: any[]) => HTMLElementTagNameMap[Tag]} */
export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

/** An element that is sure to be there. @param {ParentNode} within @param {string} selector */
export const find = (within, selector) => /** @type {HTMLElement} */ (within.querySelector(selector));
export const fill = (node, ...children) => node.replaceChildren(...present(children));
export const stack = (...children) => el("div", { class: "stack" }, children);
export const row = (...children) => el("div", { class: "row" }, children);
export const columns = (...children) => el("div", { class: "columns" }, children);
export const note = (...children) => el("p", { class: "note" }, children);
export const disclosure = (label, ...children) => el("details", {}, el("summary", {}, label), children);

export const heading = (title, ...subtitle) =>
  el("header", {}, el("h1", { tabindex: -1 }, title), note(subtitle));

export const card = (title, ...children) =>
  el("section", { class: "card", "aria-label": title }, el("h2", { tabindex: -1 }, title), children);

/** Key figures, each as [label, value, remark]. */
export const figures = (...entries) =>
  el("dl", { class: "figures" }, entries.filter(Boolean).map(([label, value, remark]) =>
    el("div", {},
      el("dt", {}, label),
      el("dd", { class: "value" }, value),
      remark && el("dd", { class: "note" }, remark))));

export function announce(text) {
  find(document, "#announcer").textContent = text;
}
