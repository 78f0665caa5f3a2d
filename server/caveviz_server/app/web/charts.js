/** The panels' small charts. */

import { act } from "./tab.js";

/** @typedef {{seconds: number[], npv: (number | null)[], bound: (number | null)[]}} History */

/** The curve of a solve: its best NPV rising to meet its bound. */
export const ProgressCurve = {
  props: { /** @type {History} */ history: Object },
  computed: {
    traces() {
      const trace = (name, values, color, dash) => ({
        name,
        x: this.history.seconds,
        y: values.map((value) => (value === null ? null : value / 1e6)),
        mode: "lines+markers",
        marker: { size: 4 },
        line: { shape: "hv", color, dash, width: 2 },
        hovertemplate: "%{y:,.2f} M",
      });
      return [
        trace("NPV", this.history.npv, "--cv-accent", "solid"),
        trace("Bound", this.history.bound, "--cv-muted", "dot"),
      ];
    },
    layout() {
      // The first bounds are far off, and would flatten the part that matters.
      const npv = this.history.npv.filter((value) => value !== null);
      const bound = this.history.bound.at(-1) ?? npv.at(-1);
      const span = Math.max(bound - npv[0], Math.abs(bound) / 500);
      const range = npv.length ? [npv[0] - span / 5, bound + span].map((v) => v / 1e6) : undefined;
      const known = Number.isFinite(bound);
      return {
        margin: { l: 8, r: 8, t: 4, b: 22 },
        showlegend: true,
        legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
        xaxis: { ticksuffix: " s", rangemode: "tozero" },
        yaxis: { ticksuffix: " M", range, automargin: true, nticks: 4, showticklabels: known },
      };
    },
  },
  template: `<caveviz-chart class="curve" data-testid="curve" :traces="traces" :layout="layout" />`,
};

/** The candidates of a search, best first: a dot for each NPV, and a bar from it to the bound. */
export const Ranking = {
  props: { rows: Array },
  methods: {
    use: (row) => act("limits.remedy", row.settings, `Now using ${row.label}.`),
    place(value) {
      const values = this.rows.flatMap((row) => [row.npv, row.bound]).filter((v) => v !== null);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return (100 * (value - low)) / (high - low || 1);
    },
    span(row) {
      const [from, to] = [row.npv ?? row.bound, row.bound ?? row.npv].map(this.place);
      return { left: `${from}%`, width: `${to - from}%` };
    },
  },
  template: `
    <table class="grid ranking" data-testid="ranking">
      <tr v-for="(row, rank) in rows" :key="row.label" :class="{ close: !rank || row.within_gap }"
        :title="row.ending">
        <th>{{ row.label }}</th>
        <td class="track">
          <div v-if="(row.npv ?? row.bound) !== null">
            <i :style="span(row)" :class="{ unsolved: row.npv === null }"></i>
          </div>
        </td>
        <td v-if="row.npv !== null">{{ format.money(row.npv) }}</td>
        <td v-else-if="row.bound !== null" class="muted">≤ {{ format.money(row.bound) }}</td>
        <td v-else class="muted">None</td>
        <td><button class="link" @click="use(row)">Use</button></td>
      </tr>
    </table>
    <p class="help">
      A dot is an NPV, and its bar runs to the bound. Grey ones cannot beat the first.
    </p>`,
};

/** For each setting, a bar for what each of its values does to the NPV. */
export const Tornado = {
  props: { bars: Array },
  computed: {
    reach() {
      return Math.max(1, ...this.bars.flatMap((bar) => bar.effects.map((e) => Math.abs(e.change))));
    },
  },
  methods: {
    span({ change }) {
      const width = (46 * Math.abs(change)) / this.reach;
      return { left: `${change < 0 ? 50 - width : 50}%`, width: `${width}%` };
    },
    value: (text) => (/^\d+$/.test(text) ? Number(text).toLocaleString("en") : text),
  },
  template: `
    <table class="grid tornado" data-testid="tornado">
      <tbody v-for="bar in bars" :key="bar.label">
        <tr>
          <th colspan="3" class="flowing">
            {{ bar.label }} <span class="muted">from {{ value(bar.base) }}</span>
          </th>
        </tr>
        <tr v-for="effect in bar.effects" :key="effect.value">
          <td class="cut">{{ value(effect.value) }}</td>
          <td class="track">
            <i :style="span(effect)"
              :class="{ loss: effect.change < 0, unsure: effect.within_gap }"></i>
          </td>
          <td>{{ format.change(effect.change) }}</td>
        </tr>
        <tr v-for="text in bar.unsolved" :key="text">
          <td class="cut">{{ value(text) }}</td>
          <td colspan="2" class="muted">No schedule</td>
        </tr>
      </tbody>
    </table>
    <p v-if="bars.some((bar) => bar.effects.some((effect) => effect.within_gap))" class="help">
      A hatched change lies within the proved gaps, and may not be real.
    </p>`,
};

/** Equal bins from `low` to `high`. */
export const Histogram = {
  props: { label: String, unit: String, low: Number, high: Number, bins: Array },
  template: `
    <figure class="histogram" data-testid="histogram">
      <figcaption class="field-label cut">{{ label }}{{ unit ? ", " + unit : "" }}</figcaption>
      <div class="bars">
        <i v-for="bin in bins" :style="{ height: (100 * bin) / Math.max(...bins) + '%' }"></i>
      </div>
      <div class="line help">
        <span class="grow">{{ format.brief(low) }}</span>{{ format.brief(high) }}
      </div>
    </figure>`,
};
