/** The actors of the columns: the rock that remains, and a ghost of what has been mined. */
import { unlitActor } from "./layers.js";
import { SHADERS } from "./shaders.js";
import { dataArray, vtkObjects } from "./vtk.js";

const TEXTURE = { vtkClass: "vtkTexture", interpolate: false, resizable: true };

/** @param {WebGL2RenderingContext} gl */
export async function columnLayer(gl) {
  const { data, place, face, slices, state } = await vtkObjects({
    data: { vtkClass: "vtkPolyData" },
    place: dataArray("place", 4),
    face: dataArray("face", 4),
    slices: TEXTURE,
    state: TEXTURE,
  });
  data.getPointData().addArray(place);
  data.getPointData().addArray(face);
  const uniforms = { sinking: 1, byStatus: 0, texelHeight: 1, sun: [0, 0, 1] };

  function setUniforms(drawable, mined) {
    // vtk.js may rescale the points that it uploads.
    const unitsAMetre = drawable.getCABO().getCoordScale()?.[2] ?? 1;
    const { sun, ...numbers } = { ...uniforms, mined, unitsAMetre };
    const program = drawable.getProgram();
    program.setUniform3f("sun", ...sun);
    for (const [name, value] of Object.entries(numbers)) program.setUniformf(name, value);
  }

  async function actorOf(mined) {
    const beforeDraw = (drawable) => setUniforms(drawable, mined);
    const actor = await unlitActor(gl, data, { translucent: mined, shaders: SHADERS, beforeDraw });
    actor.getMapper().setCustomShaderAttributes(["place", "face"]);
    actor.getProperty().setBackfaceCulling(true);
    actor.addTexture(slices);
    actor.addTexture(state);
    return actor;
  }

  function shape(faces) {
    data.getPoints().setData(faces.points, 3);
    data.getPolys().setData(faces.polys);
    place.setData(faces.place, 4);
    face.setData(faces.face, 4);
    data.modified();
  }

  return { rock: await actorOf(0), ghost: await actorOf(1), uniforms, slices, state, shape };
}
