// A plant that has been read: its warnings, demand from a sales history, and the solve.

import { api } from "../api.js";
import { openJob } from "../links.js";
import { billOf, isSold } from "../parts/bills.js";
import { card, disclosure, el, fill, find, note, row, stack } from "../parts/dom.js";
import { count, number, span } from "../parts/format.js";
import { actionButton, field, form, horizonEndSelect, nameInput, timeLimitSelect, wholeInput } from "../parts/forms.js";
import { alertArea, infoMessage, warningMessage } from "../parts/messages.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { historyPanel } from "./history.js";

function productTable({ products, machines }) {
  const makers = ({ id }) => machines.filter((machine) => Object.hasOwn(machine.minutes_per_unit, id));
  return table("Products as read", [
    textColumn("Product", (product) => product.id),
    textColumn("Made on", (product) => (product.purchased ? "none: it is bought" : makers(product).map((machine) => machine.id).join(", "))),
    products.some((product) => billOf(product).length) &&
      textColumn("One unit takes", (product) => billOf(product).map(([id, units]) => el("div", {}, `${number(units, 6)} ${id}`))),
    numberColumn("Opening stock (units)", (product) => number(product.initial_inventory ?? 0, 2)),
    numberColumn("Cost of stock, per unit and period", (product) => number(product.holding_cost, 4)),
    numberColumn("Cost of being late, per unit and period", (product) => (isSold(product) ? number(product.backorder_cost, 4) : "not sold")),
  ], products);
}

function billsRemark(products) {
  const [parents, bought] = [products.filter((product) => billOf(product).length), products.filter((product) => product.purchased)];
  const some = ({ length }, words) => length > 0 && ` ${count(length, "product")} ${length === 1 ? "is" : "are"} ${words}.`;
  return [some(parents, "made of components"), some(bought, "bought")];
}

export function reviewCards(draft) {
  const { products, machines, periods, options } = draft.plant;
  const name = nameInput(draft.plant.name);
  const timeLimit = timeLimitSelect(draft.plant);
  const horizonEnd = horizonEndSelect(draft.plant);
  const firmPeriods = wholeInput(Math.min(options?.commit_periods ?? 1, periods.length), 1, periods.length);
  const [messages, alerts] = [stack(), alertArea()];
  const showMessages = () => fill(messages, draft.remark && infoMessage(draft.remark), warningMessage(draft.warnings));
  const history = disclosure("Take demand from a sales history (optional)", historyPanel(() => draft.plant, useDemand));

  async function useDemand(plant, remark) {
    const { warnings } = await api.validate(plant).catch((error) => {
      throw Object.assign(error, { plant });
    });
    Object.assign(draft, { plant, remark, warnings });
    showMessages();
    history.open = false;
    find(history, "summary").focus();
  }

  const request = () => ({
    ...draft.plant,
    name: name.value.trim() || undefined,
    options: {
      ...options,
      time_limit_seconds: Number(timeLimit.value),
      commit_periods: firmPeriods.valueAsNumber,
      horizon_end: horizonEnd.value,
    },
  });

  messages.role = "status";
  showMessages();
  return [
    card("Check the plant",
      note(`Read from ${draft.source}: ${count(products.length, "product")}, ${count(machines.length, "machine")} and `,
        `${count(periods.length, "period")} (${span(periods)}).`, billsRemark(products)),
      messages,
      disclosure("Show the products", productTable(draft.plant)),
      history,
      actionButton("Download as a workbook", alerts, () => api.saveInput(request())),
      alerts),
    card("Solve", form("Make the plan", async () => openJob(await api.solve(request())),
      row(field("Name", name), field("Time limit", timeLimit), field("Periods with firm orders", firmPeriods),
        field("After the last period", horizonEnd)),
      note("If the plant goes on, demand that is open at the end must still be made, and useful stock keeps its worth. ",
        "You can stop at any time and keep the best plan so far."))),
  ];
}
