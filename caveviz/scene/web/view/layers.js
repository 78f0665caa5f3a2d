/** Actors. They are drawn in the order added, the translucent ones blended over the rest. */
import { dataArray, vtkObjects } from "./vtk.js";

/**
 * vtk.js's own translucent pass would draw the whole cave twice, and without antialiasing.
 *
 * @param {WebGL2RenderingContext} gl
 * @param {object} data A vtkPolyData
 * @param {{translucent?: boolean, shaders?: object, beforeDraw?: Function}} options
 */
export async function unlitActor(gl, data, { translucent, shaders, beforeDraw }) {
  const { actor, mapper } = await vtkObjects({
    actor: { vtkClass: "vtkActor", forceOpaque: true },
    mapper: { vtkClass: "vtkMapper" },
  });
  function callback(_, drawable) {
    gl.depthMask(!translucent);
    beforeDraw?.(drawable);
  }
  mapper.setInputData(data);
  mapper.setViewSpecificProperties({ OpenGL: shaders, ShadersCallbacks: [{ callback }] });
  actor.setMapper(mapper);
  actor.getProperty().setLighting(false);
  return actor;
}

/** Faces and lines with a colour at each point. */
export class Mesh {
  points = [];
  colours = [];
  faces = [];
  lines = [];

  /**
   * @param {"faces" | "lines"} kind
   * @param {number[][]} points
   * @param {number[] | ((point: number[], index: number) => number[])} rgba From 0 to 255
   */
  add(kind, points, rgba) {
    this[kind].push(points.length);
    points.forEach((point, index) => {
      this[kind].push(this.points.length / 3);
      this.points.push(...point);
      this.colours.push(...(Array.isArray(rgba) ? rgba : rgba(point, index)));
    });
  }
}

/** @returns {Promise<{actor: object, show: (mesh: Mesh | null) => void}>} */
export async function meshLayer(gl, translucent) {
  const { data, colours } = await vtkObjects({
    data: { vtkClass: "vtkPolyData" },
    colours: dataArray("colours", 4),
  });
  const actor = await unlitActor(gl, data, { translucent });
  data.getPointData().setScalars(colours);
  actor.setVisibility(false);
  function show(mesh) {
    actor.setVisibility(Boolean(mesh?.points.length));
    if (!actor.getVisibility()) return;
    data.getPoints().setData(Float32Array.from(mesh.points), 3);
    data.getPolys().setData(Uint32Array.from(mesh.faces));
    data.getLines().setData(Uint32Array.from(mesh.lines));
    colours.setData(Uint8Array.from(mesh.colours), 4);
    data.modified();
  }
  return { actor, show };
}
