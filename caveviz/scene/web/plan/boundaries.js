/** Boundary lines with their handles, and the line being drawn, in pixels. */
import { distance, minus, plus } from "../core/numbers.js";
import { useStore } from "../core/store.js";
import { linePath } from "./shapes.js";

const MOST_HANDLES = 300;
const ROOM_TO_INSERT = 28; // pixels

/** The handles in sight. A surveyed line of many vertices shows them once it is zoomed in on. */
function handlesOf(pixels, [width, height], target, picked) {
  const handles = pixels.flatMap((at, vertex) => {
    const own = [{ at, kind: "vertex", vertex, picked: picked?.vertex === vertex }];
    const before = pixels[vertex - 1];
    if (!picked || !before || distance(before, at) < ROOM_TO_INSERT) return own;
    return [{ at: plus(before, minus(at, before), 0.5), kind: "insert", vertex }, ...own];
  });
  const seen = handles.filter(({ at: [x, y] }) => x > 0 && y > 0 && x < width && y < height);
  if (seen.length > MOST_HANDLES) return [];
  const text = ({ kind, vertex }) => JSON.stringify({ ...target, kind, vertex });
  return seen.map((handle) => ({ ...handle, text: text(handle) }));
}

export const Boundaries = {
  props: ["plan", "editor"],
  setup({ plan, editor }) {
    const store = useStore();
    const pixel = (point) => plan.port.pixel(minus(point, store.mine.origin));
    const settled = Vue.computed(() => store.run || !(editor.preview || store.sketch.waiting));
    const cuts = Vue.computed(() =>
      plan.parts
        .flatMap((part) => store.layout.parts[part].cuts.flat())
        .map((line) => linePath(line.map(plan.port.pixel)))
        .join(""),
    );
    function drawn(part, points, line) {
      const pixels = points.map(pixel);
      const { picked } = editor;
      const own = picked?.part === part && picked.line === line ? picked : null;
      return {
        key: `${part}.${line}`,
        d: linePath(pixels),
        picked: Boolean(own),
        idle: settled.value && store.layout.parts[part].idle.includes(line),
        text: JSON.stringify({ kind: "line", part, line }),
        handles: store.run ? [] : handlesOf(pixels, plan.port.size, { part, line }, own),
      };
    }
    const lines = Vue.computed(() =>
      plan.parts.flatMap((part) =>
        store.live ? editor.sketch[part].boundaries.map((points, i) => drawn(part, points, i)) : [],
      ),
    );
    const draft = Vue.computed(() => editor.draft.map(pixel));
    return { store, settled, cuts, lines, draft, linePath };
  },
  template: `
    <path v-if="settled" class="cv-cuts" :class="{ 'cv-faint': store.live && !store.run }"
      data-testid="cuts" :d="cuts" />
    <g v-for="line in lines" :key="line.key" class="cv-boundary" data-testid="boundary"
      :class="{ 'cv-picked': line.picked, 'cv-idle': line.idle, 'cv-resting': store.run }">
      <path class="cv-halo" :d="line.d" /><path class="cv-stroke" :d="line.d" />
      <path class="cv-reach" :d="line.d" :data-handle="line.text" />
      <circle v-for="handle in line.handles" :key="handle.text" :data-handle="handle.text"
        :class="['cv-' + handle.kind, { 'cv-picked': handle.picked }]" :data-testid="handle.kind"
        :cx="handle.at[0]" :cy="handle.at[1]" :r="handle.kind === 'vertex' ? 5 : 4">
        <title>{{ handle.kind === "vertex"
          ? "Drag to move; right-click to delete" : "Drag to add a vertex" }}</title>
      </circle>
    </g>
    <g v-if="draft.length" class="cv-draft" data-testid="draft">
      <path class="cv-halo" :d="linePath([...draft, plan.pointer ?? draft.at(-1)])" />
      <path :d="linePath([...draft, plan.pointer ?? draft.at(-1)])" />
      <circle v-for="([cx, cy], index) in draft" :key="index" :cx :cy r="4" />
    </g>`,
};
