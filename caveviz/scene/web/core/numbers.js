/** Small sums, and numbers as a planner would write them. */

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const radians = (degrees) => (degrees * Math.PI) / 180;
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
export const plus = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
export const minus = (a, b) => plus(a, b, -1);
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const indices = (count) => Array.from({ length: count }, (_, index) => index);

/** The unit vector of an azimuth in degrees, as [east, north]. */
export const heading = (azimuth) => [Math.sin(radians(azimuth)), Math.cos(radians(azimuth))];

/** Degrees clockwise from north, from 0 to 360. */
export const azimuthOf = ([east, north]) => ((Math.atan2(east, north) * 180) / Math.PI + 360) % 360;

/** The least and greatest finite value; [0, 0] when there is none. */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}

export function cumulative(values) {
  let sum = 0;
  return values.map((value) => (sum += value));
}

/** The greatest of 1, 2 or 5 times a power of ten that does not exceed `most`. */
export function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most * (1 + 1e-9));
}

const formats = indices(9).map(
  (digits) =>
    new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

export function fixed(value, digits = 0) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toFixed(digits)) || 0; // no "−0"
  return formats[digits].format(rounded).replace("-", "−");
}

/** Three significant figures, or the whole number. */
export function figure(value) {
  return fixed(value, value ? clamp(2 - Math.floor(Math.log10(Math.abs(value))), 0, 8) : 0);
}

/** The divisor and prefix that suit numbers up to this size. */
export function magnitude(size) {
  if (Math.abs(size) >= 1e6) return { by: 1e6, prefix: "M" };
  return Math.abs(size) >= 1e4 ? { by: 1e3, prefix: "k" } : { by: 1, prefix: "" };
}

export const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);
export const titled = (label, unit) => (unit ? `${label} (${unit})` : label);
export const counted = (count, noun) => `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;

/** `12.3 M`, or with the unit "t", `12.3 Mt`. */
export function amount(value, unit = "") {
  const { by, prefix } = magnitude(value);
  return withUnit(figure(value / by), prefix + unit);
}
