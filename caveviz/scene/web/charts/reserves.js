/** Charts of the reserves, which need no run. */
import { numberColour } from "../core/colours.js";
import { eachSlice, gradesOf } from "../core/mine.js";
import { extent, roundStep, titled } from "../core/numbers.js";
import { bars, scaleOf } from "./parts.js";

const BANDS = 10; // at least

/** Tonnes below the heights of draw in each band of height, and the mean of each field there. */
function byHeight(mine, heights, fields) {
  const tallest = extent(heights)[1];
  const band = roundStep(Math.max(tallest, 1) / BANDS);
  const [tonnes, ...sums] = [0, ...fields].map(() => new Array(Math.ceil(tallest / band)).fill(0));
  heights.forEach((height, column) =>
    eachSlice(mine, column, height, (slice, bottom, top) => {
      const perMetre = mine.slices.tonnes[slice] / (mine.slices.top[slice] - bottom);
      for (let at = Math.floor(bottom / band); at * band < top; at++) {
        const part = perMetre * (Math.min(top, (at + 1) * band) - Math.max(bottom, at * band));
        tonnes[at] += part;
        fields.forEach(({ values }, index) => (sums[index][at] += part * values[slice]));
      }
    }),
  );
  return { band, tonnes, means: sums.map((sum) => sum.map((value, at) => value / tonnes[at])) };
}

/** The mine's tonnes, grade and value, in bands of height above the drawpoints. */
function heightCharts({ mine, layout }) {
  const fields = [...gradesOf(mine).slice(0, 2), mine.fields.find(({ key }) => key === "value")];
  const { band, tonnes, means } = byHeight(mine, layout.height, fields);
  const chart = (id, label, values, { by = 1, unit }) => {
    const y = values.map((_, at) => (at + 0.5) * band);
    const trace = bars("", values, "--cv-series", by);
    return {
      id: `height-${id}`,
      title: titled(`${label} by height`, unit),
      traces: [
        { ...trace, x: trace.y, y, orientation: "h", hovertemplate: "%{text}<extra></extra>" },
      ],
      layout: {
        xaxis: { showgrid: true },
        yaxis: { ticksuffix: " m", showgrid: false, nticks: 6 },
      },
    };
  };
  return [
    chart("tonnes", "Reserve", tonnes, scaleOf(tonnes, "t")),
    ...fields.map((field, at) => chart(field.key, field.label, means[at], field)),
  ];
}

/** By phase, or by height while there is only one. */
export const reserveCharts = (shown) =>
  shown.layout.phases.length > 1 ? phaseCharts(shown) : heightCharts(shown);

/** Tonnes, grade, value and hydraulic radius of each phase. */
function phaseCharts({ mine, layout: { phases } }) {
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
    layout: { xaxis: { range, tickvals, zeroline: false }, yaxis: { nticks: 6 }, bargap: 0.3 },
  }));
}
