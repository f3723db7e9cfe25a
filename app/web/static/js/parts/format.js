const MISSING = "–";
const formats = new Map();

export function number(value, digits = 0) {
  if (value == null) return MISSING;
  if (!formats.has(digits)) {
    formats.set(digits, new Intl.NumberFormat("en", { maximumFractionDigits: digits, signDisplay: "negative" }));
  }
  return formats.get(digits).format(value);
}

/** Decimals only where they matter. */
export const amount = (value) => number(value, Math.abs(value) < 10 ? 2 : Math.abs(value) < 100 ? 1 : 0);
export const signed = (value, format = amount) => `${value > 0 && format(value) !== format(0) ? "+" : ""}${format(value)}`;
export const percent = (share, digits = 1) => (share == null ? MISSING : `${number(100 * share, digits)}\u00a0%`);
export const hours = (minutes) => number(minutes / 60, 1);
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
export const range = (low, high) => `${amount(low)} to ${amount(high)}`;
export const span = (labels) => (labels.length > 1 ? `${labels[0]} to ${labels.at(-1)}` : labels[0]);
export const sequence = (products) => products.join(" → ") || "nothing";
export const withUnit = (label, unit) => (unit ? `${label} (${unit})` : label);
export const sum = (items, value = (item) => item) => items.reduce((total, item) => total + value(item), 0);

export function money(value, currency) {
  if (value == null) return MISSING;
  const text = Math.abs(value) < 100 && Math.abs(value) >= 0.005 ? value.toFixed(2) : number(value);
  return currency ? `${text}\u00a0${currency}` : text;
}

export function duration(minutes) {
  const whole = Math.round(minutes);
  return whole < 60 ? `${whole} min` : `${Math.floor(whole / 60)} h ${String(whole % 60).padStart(2, "0")} min`;
}

export const moment = (time) => new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
export const day = (date) => new Date(date).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" });
