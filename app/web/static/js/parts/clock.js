// The plant's local times. They are read as if in UTC, so that the browser's zone plays no part.

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** An ISO day or time as days since 1970, by the plant's clock. */
export const dayNumber = (text) => Date.parse(text.includes("T") ? `${text.slice(0, 19)}Z` : text) / DAY;

/** As {weekday: "Tue", date: "5 Jan", time: "14:00"}, to the nearest minute. */
export function clockAt(days) {
  const moment = new Date(Math.round((days * DAY) / MINUTE) * MINUTE);
  return {
    weekday: WEEKDAYS[moment.getUTCDay()],
    date: `${moment.getUTCDate()} ${MONTHS[moment.getUTCMonth()]}`,
    time: moment.toISOString().slice(11, 16),
  };
}

export function localTime(text) {
  const { weekday, date, time } = clockAt(dayNumber(text));
  return `${weekday} ${date} ${time}`;
}

/** Within 24 hours the end needs no day, as on a roster. */
export function localSpan({ starts_at: start, ends_at: end }) {
  const isShort = dayNumber(end) - dayNumber(start) < 1;
  return `${localTime(start)} to ${isShort ? clockAt(dayNumber(end)).time : localTime(end)}`;
}
