import { card, disclosure, note } from "../parts/dom.js";
import { amount, count, sequence, signed } from "../parts/format.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";
import { paperLabel } from "./figures.js";

/** Each change is {machine, period, before, after}. */
export const sequenceTable = (changes, beforeTitle, afterTitle) => table("Sequences that differ", [
  textColumn("Machine", (change) => change.machine),
  textColumn("Period", (change) => change.period),
  textColumn(beforeTitle, (change) => sequence(change.before)),
  textColumn(afterTitle, (change) => sequence(change.after)),
], changes);

/** Each change is {product, period, before, after}. */
export const quantityTable = (changes, beforeTitle, afterTitle) => table("Quantities that differ", [
  textColumn("Product", (change) => change.product),
  textColumn("Period", (change) => change.period),
  numberColumn(`${beforeTitle} (units)`, (change) => amount(change.before)),
  numberColumn(`${afterTitle} (units)`, (change) => amount(change.after)),
  numberColumn("Difference", (change) => signed(change.after - change.before)),
], changes);

export function changesCard(plan) {
  const { sequences, quantities } = plan.changes;
  return card("Changes from the previous plan",
    note(`${count(sequences.length, "sequence")} changed. ${paperLabel(plan)}, `,
      `${count(quantities.length, "mean lot total")} would move by more than 1 %. Compare shows the firm orders that differ.`),
    sequences.length > 0 && sequenceTable(sequences, "Before", "Now"),
    quantities.length > 0 && disclosure("Show the quantities", quantityTable(quantities, "Before", "Now")));
}
