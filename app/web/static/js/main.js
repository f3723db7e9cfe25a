// The router. A view takes {id, query, signal, reload} and returns the page's content.

import { checkAccess, signInView } from "./access.js";
import { analyzeView } from "./actions/analyze.js";
import { changeView } from "./actions/change.js";
import { compareView } from "./actions/compare.js";
import { replanView } from "./actions/replan.js";
import { Problem } from "./api.js";
import { jobView } from "./jobs/job.js";
import { listView } from "./jobs/list.js";
import { releaseCharts } from "./parts/charts.js";
import { el, find, heading, stack } from "./parts/dom.js";
import { errorMessage } from "./parts/messages.js";
import { startView } from "./start/start.js";

const ACTIONS = { analyze: analyzeView, change: changeView, compare: compareView, replan: replanView };
const main = find(document, "main");
let visit;
let hasAccess = false;

function unknownView() {
  throw new Error("There is no page at this address.");
}

function viewFor(section, id, action) {
  if (!section) return startView;
  if (section !== "jobs") return unknownView;
  if (!id) return listView;
  if (!action) return jobView;
  return Object.hasOwn(ACTIONS, action) ? ACTIONS[action] : unknownView;
}

async function show() {
  const isFirst = !visit;
  visit?.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [path, search] = location.hash.replace(/^#\/?/, "").split("?");
  const [section, id, action] = path.split("/");
  let content;
  try {
    if (!hasAccess) await checkAccess();
    hasAccess = true;
    const query = new URLSearchParams(search);
    content = await viewFor(section, id, action)({ id, query, signal, reload: show });
  } catch (error) {
    if (signal.aborted) return;
    content = error instanceof Problem && error.status === 401
      ? signInView(show)
      : [heading("This page cannot be shown"), errorMessage(error), el("a", { href: "#/jobs" }, "See past jobs")];
  }
  if (signal.aborted) return;
  main.replaceChildren(stack(content));
  releaseCharts();
  for (const link of document.querySelectorAll(".masthead a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${path}` ? "page" : null;
  }
  const title = find(main, "h1");
  document.title = `${title.textContent} · Lotwise`;
  scrollTo(0, 0);
  if (!isFirst) title.focus({ preventScroll: true });
}

// A file dropped beside its target would replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
addEventListener("hashchange", show);
addEventListener("keyrefused", () => {
  if (!hasAccess) return;
  hasAccess = false;
  show();
});
show();
