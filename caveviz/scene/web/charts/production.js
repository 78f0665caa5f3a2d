/** Charts of a run's totals by period. Compared runs are drawn over one another. */
import { numberColour } from "../core/colours.js";
import { cumulative, extent } from "../core/numbers.js";
import { groups, periodRatio, tonnesFrom } from "../core/schedule.js";
import { bars, byPeriod, limitLines, line, periodNumbers, scaleOf } from "./parts.js";

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

/**
 * @param {{run: object, compared: object[]}} subject
 * @param {object} quantity Its `read(series)` gives a run's values, if the run has any. Amounts
 *   have a `scaled` unit, which takes a prefix
 */
function seriesChart(
  { run, compared },
  { id, label, unit, scaled, read, draw = bars, floating, whole },
) {
  const runs = compared.length ? compared : [{ run }];
  const values = runs.map((entry) => read(entry.run.series) ?? []);
  const scale = scaled === undefined ? { by: 1, unit } : scaleOf(values.flat(), scaled);
  const ends = runs.map((entry) =>
    periodNumbers(entry.run.periods).map((period) => period * periodRatio(entry.run, run)),
  );
  const traces = compared.length
    ? compared.map((entry, at) =>
        line(entry.run.name, values[at], numberColour(entry.mine, at + 1), scale.by, ends[at]),
      )
    : [draw(label, values[0], "--cv-series", scale.by)];
  const periods = Math.ceil(extent([run.periods, ...ends.flat()])[1]);
  const all = [...traces, ...limitLines(run.limits[id], scale.by)];
  const few = whole && extent(all.flatMap(({ y }) => y))[1] < 6;
  const yaxis = { rangemode: floating ? "normal" : "tozero", ...(few && { dtick: 1 }) };
  return byPeriod(id, label, scale.unit, periods, all, { yaxis });
}

export const tonnesChart = (subject) =>
  seriesChart(subject, { id: "tonnes", label: "Ore drawn", scaled: "t", read: (s) => s.tonnes });

export const gradeCharts = (subject) =>
  subject.run.series.grades.map(({ key, label, unit }) =>
    seriesChart(subject, {
      id: key,
      label: `${label} head grade`,
      unit,
      read: (series) => series.grades.find((grade) => grade.key === key)?.values,
      draw: line,
      floating: true,
    }),
  );

/** Counts of clusters and counts of drawpoints are not drawn together. */
export function countCharts(subject) {
  const { counted } = subject.run.series;
  return ["active", "new"].map((id) =>
    seriesChart(subject, {
      id,
      label: `${capitalised(id)} ${counted}`,
      read: (series) => (series.counted === counted ? series[id] : null),
      whole: true,
    }),
  );
}

export function cashCharts(subject) {
  const charts = [
    { id: "cash", label: "Cash flow", read: (series) => series.cash },
    { id: "discounted", label: "Discounted cash flow", read: (series) => series.discounted },
    {
      id: "cumulative",
      label: "Cumulative discounted cash flow",
      read: (series) => cumulative(series.discounted),
      draw: line,
    },
  ];
  return charts.map((chart) => seriesChart(subject, { ...chart, scaled: "" }));
}

export function phaseTonnesChart({ mine, run }) {
  const { by, unit } = scaleOf(run.series.tonnes, "t");
  const stack = groups(run.layout.phase).map((columns, index) =>
    bars(`Phase ${index + 1}`, tonnesFrom(run, columns), numberColour(mine, index + 1), by),
  );
  const traces = [...stack, ...limitLines(run.limits.tonnes, by)];
  return byPeriod("by-phase", "Ore by phase", unit, run.periods, traces, { barmode: "stack" });
}
