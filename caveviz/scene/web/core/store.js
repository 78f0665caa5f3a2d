/**
 * What the parts of one stage share. None of it leaves the tab, except through `send`.
 *
 * The stage either shows a run as it was solved, or is `designing`: it shows the study as it is
 * now, whose sketch may have moved on since.
 */
import { isScheduled } from "./colourings.js";
import { usePlayback } from "./playback.js";
import { shell } from "./shell.js";
import { same, sketchOf, useSketch } from "./sketch.js";

const { computed, watch } = Vue;
const isGrouping = (key) => key === "phase" || key === "cluster";

export const useStore = () => Vue.inject("caveviz-store");

/**
 * @param {{mine, layout, run, compared, editable, sketching, part}} props Unpacked and consistent
 * @param {(change: object) => void} send
 */
export function provideStore(props, send) {
  const studyLayout = Vue.toRef(props, "layout");
  const store = Vue.reactive({
    send,
    studyMine: Vue.toRef(props, "mine"),
    studyLayout,
    solved: Vue.toRef(props, "run"),
    /** Each compared run with its mine; empty unless there are at least two. */
    compared: computed(() =>
      props.compared.length < 2
        ? []
        : props.compared.map((run) => ({ run, mine: run.mine ?? props.mine })),
    ),
    editable: computed(() => props.editable && !shell.presenting),
    designing: false,
    /** Whether a line is being drawn or dragged, which a new run must not interrupt. */
    busy: false,
    run: computed(() => (store.designing && store.editable ? null : props.run)),
    mine: computed(() => store.run?.mine ?? props.mine),
    layout: computed(() => store.run?.layout ?? props.layout),
    shown: computed(() => Vue.markRaw({ mine: store.mine, layout: store.layout, run: store.run })),
    /** Whether the lines on show are those of the study, and so can be dragged. */
    live: computed(
      () =>
        store.editable &&
        (!store.run ||
          (store.mine.shape === props.mine.shape &&
            same(sketchOf(store.layout), store.sketch.current))),
    ),
    planColour: props.run ? "status" : "phase",
    section: { from: null, share: 0.5 },
    /** The index of the chosen mine. */
    part: props.part,
    selected: null,
    maximised: null,
    sketch: useSketch(studyLayout, send),
    clock: usePlayback(Vue.toRef(props, "run"), showSchedule),
    design,
    colourPlan(key) {
      store.planColour = key;
      if (isScheduled(key)) store.designing = false;
      else if (isGrouping(key) && store.editable) design();
    },
  });

  function design() {
    store.designing = true;
    store.clock.pause();
    if (isScheduled(store.planColour)) store.planColour = "phase";
  }

  function showSchedule() {
    if (!store.run && isGrouping(store.planColour)) store.planColour = "status";
    store.designing = false;
  }

  watch(Vue.toRef(props, "run"), (run, before) => {
    if (!run || store.busy || run.id === before?.id) return;
    if (!isScheduled(store.planColour)) store.planColour = "status";
    store.designing = false;
  });
  watch(
    () => store.compared.map(({ run }) => run.id).join(),
    (ids) => ids && !store.busy && store.colourPlan("difference.1"),
  );
  watch(Vue.toRef(props, "sketching"), (sketching) => {
    if (sketching) design();
    else if (props.run?.layout.design === props.layout.design && !store.busy) showSchedule();
  });
  watch(Vue.toRef(props, "part"), (part) => (store.part = part));
  watch(studyLayout, (now, before) => {
    // An edit made elsewhere, such as proposed phases or tuned clusters, should be seen.
    if (!store.editable || [before, props.run?.layout].some((l) => l?.design === now.design))
      return;
    design();
    const reclustered = now.cluster && `${now.cluster}` !== `${before.cluster}`;
    if (reclustered && now.mine === before.mine && same(sketchOf(now), sketchOf(before))) {
      store.planColour = "cluster";
    }
  });
  watch(
    () => store.mine.shape,
    () => (store.selected = null),
    { flush: "sync" },
  );

  Vue.provide("caveviz-store", store);
  return store;
}
