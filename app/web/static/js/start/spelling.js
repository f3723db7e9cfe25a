import { row } from "../parts/dom.js";
import { field, select } from "../parts/forms.js";

/** How a file writes numbers and dates, for when its content leaves that open. */
export function spellingChoice() {
  const decimal = select([["", "Work it out"], ["point", "Point: 1,234.5"], ["comma", "Comma: 1.234,5"]]);
  const dateOrder = select([["", "Work it out"], ["dmy", "Day first: 31/01"], ["mdy", "Month first: 01/31"], ["ymd", "Year first"]]);
  return {
    fields: row(field("Decimal mark", decimal), field("Dates", dateOrder)),
    read: () => ({ decimal: decimal.value, date_order: dateOrder.value }),
  };
}
