/** Gantt charts: when each phase, cluster and drawpoint is worked. */
import { numberColour } from "../core/colours.js";
import { extent, indices } from "../core/numbers.js";
import { groups } from "../core/schedule.js";
import { byPeriod } from "./parts.js";

const NAMED_ROWS = 12;
const DRAWN_ROWS = 400; // a bar for each of more drawpoints would be thinner than a pixel

/** @param {{name: string, tick: string, columns: number[]}[]} rows */
function gantt({ mine, run }, noun, rows) {
  const lives = rows
    .map((row) => ({ ...row, columns: row.columns.filter((column) => run.open[column]) }))
    .filter(({ columns }) => columns.length)
    .map((row) => ({
      ...row,
      first: extent(row.columns.map((column) => run.open[column]))[0],
      last: extent(row.columns.map((column) => run.close[column]))[1],
    }));
  if (noun !== "phase") lives.sort((a, b) => a.first - b.first || a.last - b.last);
  const kept = lives.filter((_, at) => at % Math.ceil(lives.length / DRAWN_ROWS) === 0);
  const y = indices(kept.length);
  const trace = {
    type: "bar",
    orientation: "h",
    y,
    base: kept.map(({ first }) => first - 0.5),
    x: kept.map(({ first, last }) => last - first + 1),
    hovertext: kept.map(({ name, first, last }) => `${name}: periods ${first} to ${last}`),
    hoverinfo: "text",
    marker: {
      color: kept.map(({ columns }) => numberColour(mine, run.layout.phase[columns[0]])),
      line: { width: 0 },
    },
  };
  const named = kept.length <= NAMED_ROWS && noun !== "drawpoint";
  const ticks = named ? { tickvals: y, ticktext: kept.map(({ tick }) => tick) } : { tickvals: [] };
  const which = kept.length < lives.length ? `${kept.length} of the ${noun}s` : `each ${noun}`;
  return byPeriod(`gantt-${noun}`, `Life of ${which}`, "", run.periods, [trace], {
    hovermode: "closest",
    bargap: kept.length > 60 ? 0 : 0.3,
    xaxis: { showgrid: true },
    yaxis: { autorange: "reversed", showgrid: false, zeroline: false, ...ticks },
  });
}

/** From first opening to last draw: of the phases, any clusters, and the drawpoints. */
export function ganttCharts(subject) {
  const { phase, cluster } = subject.run.layout;
  const numbered = (noun, numbers) =>
    groups(numbers).map((columns, at) => ({
      name: `${noun} ${at + 1}`,
      tick: `${at + 1}`,
      columns,
    }));
  const single = subject.mine.names.map((name, column) => ({ name, columns: [column] }));
  return [
    groups(phase).length > 1 && gantt(subject, "phase", numbered("Phase", phase)),
    cluster && gantt(subject, "cluster", numbered("Cluster", cluster)),
    gantt(subject, "drawpoint", single),
  ].filter(Boolean);
}
