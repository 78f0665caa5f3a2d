/** A chart or a small map with its title and legend. */
import { colouring } from "../core/colourings.js";
import { footprintBounds } from "../core/mine.js";
import { indices, minus } from "../core/numbers.js";
import { useStore } from "../core/store.js";
import { Cells } from "../plan/ground.js";
import { Legend } from "../ui/marks.js";
import { subjectOf } from "./catalogue.js";
import { Chart } from "./chart.js";
import { MARGIN } from "./parts.js";

const { computed } = Vue;
const LISTED = 9;

/** A band over the current period. Moving it costs Plotly nothing. */
const Cursor = {
  props: { periods: Number },
  setup: () => ({ clock: useStore().clock }),
  template: `
    <i v-if="clock.period" data-testid="cursor"
      :style="{ left: (100 * (clock.period - 1)) / periods + '%', width: 100 / periods + '%' }" />`,
};

/** A lone series needs no key, since the title names it. */
function keysOf(traces) {
  const keys = traces
    .filter(({ name }) => name)
    .map(({ name, line, marker }) => ({
      name,
      dashed: line?.dash,
      colour: (line ?? marker).color,
    }));
  const series = keys.filter(({ dashed }) => !dashed);
  const listed = series.length > 1 && series.length <= LISTED ? series : [];
  const css = (colour) => (colour.startsWith("--") ? `var(${colour})` : colour);
  const limits = keys.filter(({ dashed }) => dashed).slice(0, 1);
  return [...listed, ...limits].map((key) => ({ ...key, colour: css(key.colour) }));
}

export const ChartCard = {
  components: { Chart, Cursor },
  props: { spec: Object },
  setup(props) {
    const store = useStore();
    const track = Vue.ref(null);
    function seek({ clientX }) {
      const { left, width } = track.value?.getBoundingClientRect() ?? {};
      const share = (clientX - left) / width;
      if (share > 0 && share <= 1) store.clock.seek(Math.ceil(share * props.spec.periods));
    }
    const inset = ["t", "r", "b", "l"].map((side) => `${MARGIN[side]}px`).join(" ");
    return { track, seek, inset, keys: computed(() => keysOf(props.spec.traces)) };
  },
  template: `
    <figure class="cv-card" data-testid="chart" :data-chart="spec.id">
      <figcaption :class="keys.length > 1 && 'cv-two-lines'">
        <b :title="spec.title">{{ spec.title }}</b>
        <div class="cv-legend">
          <span v-for="(key, index) in keys" :key="index" class="cv-key" :title="key.name">
            <i :class="key.dashed && 'cv-dash'" :style="{ color: key.colour }" />
            <span>{{ key.name }}</span>
          </span>
        </div>
      </figcaption>
      <div class="cv-frame" :class="spec.periods && 'cv-seekable'" @click="seek">
        <div v-if="spec.periods" ref="track" class="cv-track" :style="{ inset }">
          <Cursor :periods="spec.periods" /><span>Period</span>
        </div>
        <Chart :traces="spec.traces" :layout="spec.layout" />
      </div>
    </figure>`,
};

/** The footprint of the solved run in one of the plan's colourings, with the current front. */
export const MapCard = {
  components: { Cells, Legend },
  props: { by: String },
  setup(props) {
    const store = useStore();
    const map = computed(() => {
      const { mine, run } = subjectOf(store);
      const { low, high } = footprintBounds(mine);
      const colours = colouring({ mine, run, layout: run.layout }, props.by, store);
      return {
        box: [low[0], -high[1], ...minus(high, low)].join(" "),
        cells: { mine, run, columns: indices(mine.names.length), colouring: colours },
      };
    });
    return { map };
  },
  template: `
    <figure class="cv-card cv-map" data-testid="chart" :data-chart="'map-' + by">
      <figcaption class="cv-two-lines">
        <b>{{ map.cells.colouring.heading ?? map.cells.colouring.label }}</b>
        <Legend :colouring="map.cells.colouring" untitled />
      </figcaption>
      <div class="cv-frame">
        <svg :viewBox="map.box" role="img" :aria-label="map.cells.colouring.label">
          <g class="cv-ground" transform="scale(1 -1)"><Cells v-bind="map.cells" /></g>
        </svg>
      </div>
    </figure>`,
};
