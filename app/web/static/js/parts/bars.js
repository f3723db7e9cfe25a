import { COLORS, chart, hover, rowAxis, valueAxis, whiskers } from "./charts.js";
import { money, range, withUnit } from "./format.js";
import { numberColumn, textColumn } from "./tables.js";

/** Sums of money as bars. Each bar is {label, mean}, with {low, high} if it has an interval. */
export function moneyBars(title, bars, currency) {
  const hasIntervals = bars.every((bar) => bar.low != null);
  return chart(() => ({
    title,
    height: 70 + 42 * bars.length,
    traces: [{
      type: "bar",
      orientation: "h",
      x: bars.map((bar) => bar.mean),
      marker: { color: COLORS.soft },
      ...(hasIntervals && { error_x: whiskers(bars) }),
      ...hover(bars, (bar) => [bar.label, money(bar.mean, currency), hasIntervals && range(bar.low, bar.high)]),
    }],
    layout: {
      xaxis: valueAxis(currency ?? "Cost", { nticks: 5 }),
      yaxis: rowAxis(bars.map((bar) => `${bar.label}: ${money(bar.mean)}`)),
    },
    columns: [
      textColumn("What", (bar) => bar.label),
      numberColumn(withUnit("Amount", currency), (bar) => money(bar.mean)),
      hasIntervals && numberColumn("95 % interval", (bar) => range(bar.low, bar.high)),
    ],
    items: bars,
  }));
}
