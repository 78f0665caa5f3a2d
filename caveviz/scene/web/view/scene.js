/** Keeps the renderer's layers in step with the view, redoing only what a change touches. */
import { sectionPlane } from "../core/mine.js";
import { facesOf } from "./prisms.js";
import { ground, referenceLines, tunnels, walls } from "./scenery.js";
import { terrain } from "./terrain.js";
import { sliceImage, stateImage, texelHeight } from "./textures.js";

export function followView({ columns, layers, redraw }, store, view, size) {
  const { shows } = view;
  const updates = [
    () => columns.shape(facesOf(store.mine, view.prisms, view.marked)),
    () => {
      const byStatus = view.colourKey === "status";
      columns.slices.setJsImageData(sliceImage(store.mine, byStatus ? null : view.colouring));
      Object.assign(columns.uniforms, {
        byStatus: +byStatus,
        texelHeight: texelHeight(store.mine),
      });
    },
    () => columns.state.setJsImageData(stateImage(store.shown, store.clock.time)),
    () => {
      columns.uniforms.sinking = +view.sinking;
      columns.rock.setVisibility(view.prisms.length + view.marked.length > 0);
      columns.ghost.setVisibility(Boolean(store.run && view.prisms.length && !view.sinking));
    },
    () => layers.ground.show(ground(store.mine)),
    () => layers.tunnels.show(shows.tunnels ? tunnels(store.mine) : null),
    () => layers.lines.show(shows.lines ? referenceLines(store.mine) : null),
    () => {
      const plane = sectionPlane(store.mine, store.section);
      layers.walls.show(shows.walls ? walls(store.mine, store.layout, view.heights, plane) : null);
    },
    () =>
      layers.terrain.show(shows.terrain && store.mine.site.surface ? terrain(store.mine) : null),
    () => [view.camera, size.value],
  ];
  for (const update of updates) {
    Vue.watchEffect(() => {
      update();
      redraw();
    });
  }
}
