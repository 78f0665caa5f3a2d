/** What the 3D view is set to show, and the rock and the camera that follow from it. */
import { colourChoices, colouring, drawHeights } from "../core/colourings.js";
import { footprintBounds, fullHeights, positions } from "../core/mine.js";
import { azimuthOf, extent, minus, plus } from "../core/numbers.js";
import { heightDrawn } from "../core/schedule.js";
import { fitted, oblique } from "./camera.js";
import { keptColumns, prismsOf } from "./prisms.js";
import { surfaceAt } from "./terrain.js";

const { computed, watch } = Vue;
const FARTHEST_SURFACE = 3; // cave sizes; a surface any higher is left out of the first picture

/** A computed array that keeps its identity for as long as its values stay the same. */
function steady(read) {
  return computed((before) => {
    const now = read();
    const unchanged = before?.length === now.length && now.every((v, at) => v === before[at]);
    return unchanged ? before : Vue.markRaw(now);
  });
}

/** Until the user chooses: the status of a run, or the phases once there are some, or a grade. */
function colourKey(store, chosen) {
  const offered = colourChoices(store.shown).map(({ key }) => key);
  const grouped = store.planColour === "cluster" || store.layout.phases.length > 1;
  const wishes = [chosen, "status", grouped && store.planColour, store.mine.fields[0].key];
  return wishes.find((key) => offered.includes(key));
}

/** The points that a fitted camera shows. */
function landmarks(mine, heights, withSurface) {
  const floors = positions(mine);
  const tops = floors.map((floor, column) => plus(floor, [0, 0, heights[column] + mine.spacing]));
  const edge = mine.outlines.flat();
  const size = Math.max(footprintBounds(mine).size, extent(heights)[1]);
  const surface = withSurface && mine.site.surface;
  // Only the lowest of the ground overhead: all of it would leave the cave too small.
  const [lowest] = extent(surface ? edge.map((point) => surfaceAt(surface, point)) : []);
  const near = Math.abs(lowest) < FARTHEST_SURFACE * size ? [[0, 0, lowest]] : [];
  return [...floors, ...tops, ...edge.map((point) => [...point, 0]), ...near];
}

/** For mines that lie apart, the heading along which none stands in front of another. */
function lineOfMines(mine, { parts }) {
  const offset = minus(parts.at(-1).middle, parts[0].middle);
  const apart = Math.hypot(...offset) > footprintBounds(mine).size / 4;
  return apart ? azimuthOf(offset) - 25 : null;
}

export function useViewModel(store, size) {
  const view = Vue.reactive({
    chosenColour: null,
    sinking: true,
    full: false,
    shows: { drawpoints: true, tunnels: true, walls: true, terrain: true, lines: true },
    hiddenPhases: [],
    range: { low: "", high: "" },
    /** The camera follows the scene at these angles until the user has `moved` it. */
    angles: null,
    exaggeration: 1,
    moved: null,
    colourKey: computed(() => colourKey(store, view.chosenColour)),
    heights: steady(() => (view.full ? fullHeights(store.mine) : drawHeights(store.shown))),
    colouring: computed(() =>
      Vue.markRaw(colouring(store.shown, view.colourKey, store, view.heights)),
    ),
    filter: computed(() => {
      const { low, high } = view.range;
      if ((low === "" && high === "") || !view.colouring.ramp) return null;
      const ends = { low: low === "" ? -Infinity : low, high: high === "" ? Infinity : high };
      return Vue.markRaw({ colouring: view.colouring, ...ends });
    }),
    kept: steady(() => {
      return keptColumns(store.mine, store.layout.phase, view.hiddenPhases, store.section);
    }),
    marked: steady(() => (view.shows.drawpoints ? view.kept : [])),
    prisms: computed(() => Vue.markRaw(prismsOf(store.mine, view.kept, view.heights, view.filter))),
    depletion: computed(() => {
      const [{ run }, { time }] = [store, store.clock];
      return { sinking: view.sinking, drawn: (column) => heightDrawn(run, column, time) };
    }),
    camera: computed(() => {
      const { moved, exaggeration } = view;
      if (moved) return { ...moved, exaggeration };
      const points = landmarks(store.mine, view.heights, view.shows.terrain);
      const angles = view.angles ?? oblique(lineOfMines(store.mine, store.layout) ?? advance.value);
      return fitted({ ...angles, exaggeration }, points, size.value ?? [600, 400]);
    }),
    look: (angles) => Object.assign(view, { angles, moved: null }),
  });
  // The first camera does not swing round while the direction is being dragged.
  const advance = computed((before) =>
    store.run || before === undefined ? store.layout.parts[0].azimuth : before,
  );

  const shape = () => store.mine.shape;
  const phases = () => store.layout.phases.length;
  const key = () => view.colourKey;
  watch(shape, () => view.look(null));
  watch(phases, () => (view.hiddenPhases = []));
  watch(key, () => (view.range = { low: "", high: "" }));
  return view;
}
