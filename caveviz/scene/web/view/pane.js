/** The 3D pane. */
import { colourChoices } from "../core/colourings.js";
import { STATUS } from "../core/schedule.js";
import { useSize } from "../core/size.js";
import { useStore } from "../core/store.js";
import { Choice, Pane, Tool } from "../ui/controls.js";
import { Legend } from "../ui/marks.js";
import { ViewCanvas } from "./canvas.js";
import { FilterMenu, SavedViews, ShowMenu, ViewMenu } from "./menus.js";
import { useViewModel } from "./model.js";

const MENUS = { FilterMenu, SavedViews, ShowMenu, ViewMenu };

export const ViewPane = {
  components: { Choice, Legend, Pane, Tool, ViewCanvas, ...MENUS },
  setup() {
    const store = useStore();
    const [body, fault] = [Vue.ref(null), Vue.ref(null)];
    const size = useSize(body);
    const view = useViewModel(store, size);
    const choices = Vue.computed(() => colourChoices(store.shown));
    const badges = Vue.computed(() =>
      store.run && view.colourKey !== "status"
        ? store.mine.colours.status.slice(STATUS.new, STATUS.noReserve)
        : [],
    );
    return { store, body, fault, size, view, choices, badges };
  },
  template: `
    <Pane name="view">
      <template #tools>
        <template v-if="!fault">
          <Choice data-testid="colour-3d" aria-label="Colour the columns by"
            title="Colour the columns by" :choices :modelValue="view.colourKey"
            @update:modelValue="view.chosenColour = $event" />
          <div v-if="store.run" class="cv-segments">
            <Tool data-testid="sinking" hint="Columns sink as they are drawn"
              :pressed="view.sinking" @click="view.sinking = true">Sinking</Tool>
            <Tool data-testid="in-place" hint="Mined slices fade where they stood"
              :pressed="!view.sinking" @click="view.sinking = false">In place</Tool>
          </div>
          <span class="cv-grow" />
          <ViewMenu :view /><ShowMenu :view /><FilterMenu :view />
        </template>
      </template>
      <div ref="body" class="cv-body cv-sky">
        <div v-if="fault === 'missing'" class="cv-notice" data-testid="no-webgl">
          <b>The 3D view needs WebGL 2, which this browser does not offer.</b>
          Turn on graphics acceleration in its settings, or use another browser.
          The plan and the charts work without it.
        </div>
        <div v-else-if="fault" class="cv-notice" data-testid="lost-webgl">
          <b>The graphics driver dropped the 3D view.</b>
          <Tool class="cv-primary" @click="fault = null">Draw it again</Tool>
        </div>
        <template v-else-if="size">
          <ViewCanvas :view :size @fault="fault = $event" />
          <SavedViews :view />
          <Legend :colouring="view.colouring">
            <span v-for="[label, background] in badges" :key="label" class="cv-key">
              <i class="cv-badge" :style="{ background }" />{{ label }}
            </span>
            <span v-if="view.exaggeration !== 1">Heights ×{{ view.exaggeration }}</span>
          </Legend>
        </template>
      </div>
    </Pane>`,
};
