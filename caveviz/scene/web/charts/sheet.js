/** Every chart at once, for a page that is read from top to bottom or printed. */
import { useStore } from "../core/store.js";
import { ChartCard, MapCard } from "./cards.js";
import { chartGroups } from "./catalogue.js";
import { Comparison } from "./comparison.js";
import { Details } from "./details.js";

/** Too fine for a board, or shown with the selected drawpoint. */
const LEFT_OUT = /^(rate|cluster-rate|cash|phase-.*)$/;

export const ChartSheet = {
  components: { ChartCard, Comparison, Details, MapCard },
  setup() {
    const store = useStore();
    const groups = Vue.computed(() => chartGroups(store));
    const charts = Vue.computed((before) => {
      // Selecting a drawpoint or recolouring changes none of these, so they are not drawn again.
      const from = [store.solved, store.compared, store.layout];
      if (before?.from.every((source, at) => source === from[at])) return before;
      const all = groups.value.flatMap((group) => group.charts());
      const kept = store.solved ? all.filter(({ id }) => !LEFT_OUT.test(id)) : all;
      return { from, specs: [...new Map(kept.map((spec) => [spec.id, spec])).values()] };
    });
    const maps = Vue.computed(() => groups.value.flatMap((group) => group.maps ?? []));
    return { store, charts, maps };
  },
  template: `
    <div class="cv-chart-sheet">
      <Details v-if="store.selected !== null" />
      <template v-if="store.compared.length"><h2>Runs compared</h2><Comparison /></template>
      <h2>{{ store.solved ? "Period by period" : "Reserves" }}</h2>
      <div class="cv-gallery">
        <ChartCard v-for="spec in charts.specs" :key="spec.id" :spec />
        <MapCard v-for="by in maps" :key="by" :by />
      </div>
    </div>`,
};
