/** The two images that the columns' shaders read. */
import { rgb } from "../core/colours.js";
import { eachSlice, fullHeights } from "../core/mine.js";
import { extent } from "../core/numbers.js";
import { remembered } from "../core/payload.js";
import { heightDrawn, periodAt, STATUS, statusOf } from "../core/schedule.js";
import { TEXELS_A_COLUMN, TEXTURE_WIDTH } from "./shaders.js";

const STRIPE = 0.93;

/** Metres that one texel covers: a whole fraction of a typical slice, so that both end together. */
export const texelHeight = remembered((mine) => {
  const finest = Math.max(extent(fullHeights(mine))[1], 1) / TEXELS_A_COLUMN;
  const steps = mine.slices.top.map((top, slice, tops) => top - tops[slice - 1]);
  const thicknesses = steps.filter((step) => step > 0).sort();
  const typical = thicknesses[thicknesses.length >> 1];
  return typical >= finest ? typical / Math.floor(typical / finest) : finest;
});

/** An image, and its texels as little-endian words. */
function blank(texels) {
  const height = Math.ceil(texels / TEXTURE_WIDTH);
  const data = new Uint8Array(4 * TEXTURE_WIDTH * height);
  return [{ width: TEXTURE_WIDTH, height, data }, new Uint32Array(data.buffer)];
}

const word = ([red, green, blue], light = 1) =>
  (red * light) | ((green * light) << 8) | ((blue * light) << 16);

/**
 * Slice colours, resampled by height. A column of one colour is faintly striped by slice, or it
 * could not be seen to sink. With no colouring the image is white, for the status to tint.
 */
export function sliceImage(mine, colouring) {
  const [image, texels] = blank(mine.names.length * TEXELS_A_COLUMN);
  const step = texelHeight(mine);
  mine.names.forEach((_, column) => {
    const [start, end] = [column * TEXELS_A_COLUMN, (column + 1) * TEXELS_A_COLUMN];
    const last = mine.slices.first[column + 1] - 1;
    eachSlice(mine, column, Infinity, (slice, bottom, top) => {
      const hex = colouring?.colour(colouring.values[colouring.bySlice ? slice : column]);
      const striped = !colouring?.bySlice && (slice - mine.slices.first[column]) % 2;
      const until = slice === last ? end : start + Math.round(top / step);
      const colour = word(rgb(hex ?? "#ffffff"), striped ? STRIPE : 1);
      texels.fill(colour, start + Math.round(bottom / step), until);
    });
  });
  return image;
}

/** Each column's status and height drawn at a time. */
export function stateImage({ mine, layout, run }, time) {
  const count = mine.names.length;
  const [image, texels] = blank(2 * count);
  const period = periodAt(time);
  const colours = mine.colours.status.map(([, hex]) => word(rgb(hex)));
  for (let column = 0; column < count; column++) {
    const idle = layout.tonnes[column] ? STATUS.unopened : STATUS.noReserve;
    const status = run ? statusOf(run, column, period) : idle;
    const badge = status !== STATUS.unopened && status !== STATUS.noReserve;
    const drawn = Math.round(100 * heightDrawn(run, column, time));
    texels[2 * column] = colours[status] | (badge ? 0xff000000 : 0);
    texels[2 * column + 1] = word([drawn >> 16, (drawn >> 8) & 255, drawn & 255]);
  }
  return image;
}
