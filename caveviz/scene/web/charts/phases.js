/** Charts of phases and clusters: their reserves, and when they are worked. */
import { numberColour } from "../core/colours.js";
import { gradesOf } from "../core/mine.js";
import { extent, indices, roundStep, titled } from "../core/numbers.js";
import { groups } from "../core/schedule.js";
import { bars, byPeriod, scaleOf } from "./parts.js";

const NAMED_ROWS = 12;
const DRAWN_ROWS = 400; // a bar for each of more drawpoints would be thinner than a pixel

/** Tonnes, grade, value and hydraulic radius of each phase. */
export function reserveCharts({ mine, layout: { phases } }) {
  const [grade] = gradesOf(mine);
  const of = (key) => phases.map((phase) => phase[key]);
  const colours = of("number").map((number) => numberColour(mine, number));
  const quantities = [
    ["tonnes", "Reserve", scaleOf(of("tonnes"), "t")],
    grade && ["grade", `${grade.label} grade`, { unit: grade.unit }],
    ["value", "Value", scaleOf(of("value"))],
    ["radius", "Hydraulic radius", { unit: "m" }],
  ];
  const padding = Math.max(4 - phases.length, 0) / 2 + 0.5;
  const range = [1 - padding, phases.length + padding];
  const every = roundStep(Math.max(phases.length / 5, 1));
  const tickvals = of("number").filter((number) => number % every === 0);
  return quantities.filter(Boolean).map(([key, label, { by, unit }]) => ({
    id: `phase-${key}`,
    title: titled(`${label} by phase`, unit),
    traces: [
      { ...bars("", of(key), colours, by), hovertemplate: "Phase %{x}: %{text}<extra></extra>" },
    ],
    layout: { xaxis: { range, tickvals }, yaxis: { nticks: 6 }, bargap: 0.3 },
  }));
}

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
