// Every call to the service goes through `send`. Paths are relative: a proxy may add a prefix.

import { storedKey } from "./key.js";

const ACCESS_PATH = "v1/access";

export class Problem extends Error {
  constructor(message, { status = 0, errors = [] } = {}) {
    super(message);
    this.status = status;
    this.errors = errors;
  }

  get isPassing() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

/** @param {string} method @param {string} path @param {{json?: object, files?: File[], query?: object, key?: string | null}} content */
async function send(method, path, { json, files, query = {}, key = storedKey.get() } = {}) {
  const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
  let body;
  if (json) {
    headers.set("Content-Type", "application/json");
    body = JSON.stringify(json);
  } else if (files) {
    body = new FormData();
    for (const file of files) body.append("files", file);
  }
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const response = await fetch(search.size ? `${path}?${search}` : path, { method, headers, body })
    .catch(() => {
      const hint = files ? " If a file has changed since you chose it, choose it again." : "";
      throw new Problem(`The service cannot be reached. Check that it is running.${hint}`);
    });
  if (response.ok) return response;
  if (response.status === 401 && path !== ACCESS_PATH) dispatchEvent(new Event("keyrefused"));
  const problem = await response.json().catch(() => ({}));
  throw new Problem(problem.detail ?? `The service answered with error ${response.status}.`, {
    status: response.status,
    errors: problem.errors ?? [],
  });
}

const get = async (path, query) => (await send("GET", path, { query })).json();
const post = async (path, content) => (await send("POST", path, content)).json();
const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

async function save(answer, filename) {
  const url = URL.createObjectURL(await (await answer).blob());
  Object.assign(document.createElement("a"), { href: url, download: filename }).click();
  // The browser reads the blob only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export const api = {
  access: async (key) => (await send("GET", ACCESS_PATH, { key })).json(),
  example: (name) => get(`page/examples/${name}.json`),
  convert: (files, query) => post("v1/convert", { files, query }),
  history: (files, query) => post("v1/history", { files, query }),
  validate: (json) => post("v1/validate", { json }),
  solve: (json) => post("v1/jobs", { json }),
  analyze: (kind, json) => post(`v1/analyses/${kind}`, { json }),
  replan: (id, json) => post(`${jobPath(id)}/replan`, { json }),
  jobs: (query) => get("v1/jobs", query),
  job: (id) => get(jobPath(id)),
  request: (id) => get(`${jobPath(id)}/request`),
  result: (id) => get(`${jobPath(id)}/result`),
  workingTime: (id) => get(`${jobPath(id)}/working-time`),
  cancel: (id) => post(`${jobPath(id)}/cancel`),
  remove: (id) => send("DELETE", jobPath(id)),
  saveTemplate: () => save(send("GET", "v1/template.xlsx"), "lotwise-template.xlsx"),
  saveInput: (json) =>
    save(send("POST", "v1/workbook", { json }), `${json.name ?? "Plant"} input.xlsx`),
  savePlan: (id, name) => save(send("GET", `${jobPath(id)}/result.xlsx`), `${name}.xlsx`),
  saveTable: (id, name, table) =>
    save(send("GET", `${jobPath(id)}/result.csv`, { query: { table } }), `${name} ${table}.csv`),
};
