/**
 * What the charts are made of.
 *
 * @typedef {object} Spec One chart
 * @property {string} id
 * @property {string} title With its unit
 * @property {object[]} traces Plotly's. Those with a name are listed in the legend
 * @property {object} layout Plotly's
 * @property {number} [periods] Set when the x axis is the periods, for the cursor to follow
 */
import { extent, figure, indices, magnitude, roundStep, titled } from "../core/numbers.js";

/** Fixed, so that the cursor can be laid over a chart without asking Plotly. */
export const MARGIN = { l: 44, r: 8, t: 8, b: 22 };

export const periodNumbers = (count) => indices(count).map((index) => index + 1);
const shown = (value) => (Number.isInteger(value) ? `${value}` : figure(value));

/** Values for the hover label are written here, as everywhere else on the stage. */
function trace(name, values, by, x = periodNumbers(values.length)) {
  const y = values.map((value) => (value === null ? null : value / by));
  return { name, x, y, text: y.map(shown), hovertemplate: "%{text}", textposition: "none" };
}

export function bars(name, values, color, by = 1) {
  return { ...trace(name, values, by), type: "bar", marker: { color } };
}

export function line(name, values, color, by = 1, x = undefined) {
  const mode = values.length > 40 ? "lines" : "lines+markers";
  return { ...trace(name, values, by, x), mode, line: { color, width: 2 }, marker: { size: 4 } };
}

/** A limit as a dashed step across each period in which it applies. */
function limitLine(values, color, by) {
  const steps = values.flatMap((value) => [value, value]);
  const x = steps.map((_, at) => 0.5 + Math.ceil(at / 2));
  const style = { mode: "lines", line: { color, width: 1.5, dash: "4px,3px" } };
  return { ...trace("Limit", steps, by, x), ...style, hoverinfo: "skip", hovertemplate: undefined };
}

/** @param {{min: ?number[], max: ?number[]}} [limit] */
export function limitLines(limit, by = 1, color = "--cv-limit") {
  const sides = Object.values(limit ?? {}).filter((side) => side.some((value) => value !== null));
  return sides.map((side) => limitLine(side, color, by));
}

/** The divisor and the unit that suit some amounts. */
export function scaleOf(values, unit = "") {
  const { by, prefix } = magnitude(Math.max(...extent(values).map(Math.abs)));
  return { by, unit: unit ? prefix + unit : { M: "millions", k: "thousands" }[prefix] };
}

/** @returns {Spec} */
export function byPeriod(id, label, unit, periods, traces, layout = {}) {
  const dtick = periods > 8 ? roundStep(periods / 4) : 1;
  return {
    id,
    title: titled(label, unit),
    periods,
    traces,
    layout: {
      hovermode: "x unified",
      bargap: 0.25,
      ...layout,
      margin: MARGIN,
      xaxis: {
        range: [0.5, periods + 0.5],
        dtick,
        automargin: false,
        showspikes: false,
        unifiedhovertitle: { text: "Period %{x}" },
        ...layout.xaxis,
      },
      yaxis: { automargin: false, nticks: 6, ...layout.yaxis },
    },
  };
}
