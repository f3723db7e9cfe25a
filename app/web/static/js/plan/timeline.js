// The schedule's axis. With a calendar it counts real days; otherwise each period is 1 wide.

import { labelAxis, plain, roomFor } from "../parts/charts.js";
import { clockAt, dayNumber } from "../parts/clock.js";

const DAY_PIXELS = 46;
const HOUR_PIXELS = 60;
const DAY_LINE = "#dde3e8";

export const stretch = (start, end) => ({ start: dayNumber(start), end: dayNumber(end) });

const steps = (first, last, step) => Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);

function periodTimeline(periods) {
  return {
    bounds: periods.map((_, index) => ({ start: index - 0.5, end: index + 0.5 })),
    begins: -0.5,
    shifts: new Map(),
    readablePeriods: periods.length,
    axis: (from, to, range) => labelAxis(periods, { inView: to - from + 1, range }),
  };
}

/** Hours where they fit, else days; a period's name stands under its first day. */
function dayTicks(names, [first, last]) {
  const hours = [2, 3, 6, 12].find((step) => ((last - first) * 24) / step <= roomFor(HOUR_PIXELS));
  const perDay = hours ? 24 / hours : 1;
  const tickvals = steps(Math.ceil(first * perDay), last * perDay - 0.5, 1).map((tick) => tick / perDay);
  const ticktext = tickvals.map((days) => {
    const { weekday, date, time } = clockAt(days);
    if (!Number.isInteger(days)) return time;
    return [...(hours ? [time, `${weekday} ${date}`] : [weekday, date]), names.get(days)].filter(Boolean).map(plain).join("<br>");
  });
  // A day's name stands at its noon, and its line at midnight.
  return hours ? { tickvals, ticktext } : { tickvals: tickvals.map((days) => days + 0.5), ticktext, minor: { tickvals, showgrid: true, gridcolor: DAY_LINE } };
}

function dayTimeline(periods, workingTime) {
  const bounds = workingTime.periods.map(([first, last]) => ({ start: dayNumber(first), end: dayNumber(last) + 1 }));
  const names = new Map(bounds.map(({ start, end }, index) => [start, end - start > 1 && periods[index]]));
  const fitsDays = (days) => days <= roomFor(DAY_PIXELS);

  function axis(from, to, range) {
    if (fitsDays(bounds[to].end - bounds[from].start)) return { ...labelAxis([]), range, tickangle: 0, ...dayTicks(names, range) };
    const named = labelAxis(periods, { inView: to - from + 1, range });
    return { ...named, tickvals: named.tickvals.map((index) => (bounds[index].start + bounds[index].end) / 2) };
  }

  return {
    bounds,
    begins: workingTime.starts_at ? dayNumber(workingTime.starts_at) : bounds[0].start,
    shifts: new Map(Object.entries(workingTime.machines).map(([id, times]) => [id, times.map(([start, end]) => stretch(start, end))])),
    readablePeriods: Math.max(bounds.filter(({ end }) => fitsDays(end - bounds[0].start)).length, 1),
    axis,
  };
}

/** `bounds` has each period's stretch, and `shifts` the stretches of each machine with a calendar. */
export const timelineOf = ({ periods }, workingTime) => (workingTime ? dayTimeline(periods, workingTime) : periodTimeline(periods));
