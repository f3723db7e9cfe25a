import { api } from "../api.js";
import { announce, card, columns, disclosure, el, fill, find, heading, note, stack } from "../parts/dom.js";
import { actionButton, dropZone } from "../parts/forms.js";
import { alertArea, attempt } from "../parts/messages.js";
import { reviewCards } from "./review.js";
import { spellingChoice } from "./spelling.js";

const EXAMPLES = [
  ["brake", "Brake actuators", "3 products on one line, 12 months"],
  ["paint", "Paint plant", "12 products on 3 filling lines, 8 weeks"],
  ["shop-floor", "Sauce kitchen", "4 products, with shifts, breakdowns and a shelf life"],
  ["two-stage", "Soap works", "2 products that are mixed, then filled into bought bottles"],
];
// Outlives a visit to another view, but not a reload.
let draft;

export function startView() {
  const alerts = alertArea();
  const review = stack(draft && reviewCards(draft));
  const spelling = spellingChoice();
  let chosenFiles;

  async function load(source, reading) {
    draft = undefined;
    fill(review);
    announce(`Reading ${source}`);
    const plant = await reading;
    draft = { source, plant, warnings: (await api.validate(plant)).warnings };
    fill(review, reviewCards(draft));
    find(review, "h2").focus({ preventScroll: true });
    review.scrollIntoView();
  }

  function readFiles(files) {
    chosenFiles = files;
    const source = files.map((file) => file.name).join(", ");
    attempt(zone, alerts, () => load(source, api.convert(files, spelling.read())));
  }

  const zone = dropZone("Drop your workbook or CSV files here, or choose them", ".xlsx,.csv,.zip,.json", readFiles);
  spelling.fields.addEventListener("change", () => chosenFiles && readFiles(chosenFiles));

  return [
    heading("New plan", "What to make, on which machine and in what order, when demand is uncertain."),
    columns(
      card("Use your own plant",
        note("The template is an Excel workbook, filled with an example. Replace its products, machines and demand with yours."),
        actionButton("Download the template", alerts, api.saveTemplate),
        zone,
        disclosure("Numbers and dates in my files", spelling.fields)),
      card("Or try an example", EXAMPLES.map(([file, name, size]) =>
        el("div", { class: "choice" },
          actionButton(name, alerts, () => load("the example", api.example(file))),
          note(size))))),
    alerts,
    review,
  ];
}
