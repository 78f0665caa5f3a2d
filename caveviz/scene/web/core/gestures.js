/** Mouse, pen and touch, as taps, drags and zooms. */
import { distance } from "./numbers.js";

const TAP_PIXELS = 4;
const at = (event) => [event.clientX, event.clientY];

/**
 * @typedef {object} Gesture What one press does
 * @property {(event: PointerEvent, step: number[]) => void} [drag]
 * @property {(event: PointerEvent) => void} [drop]
 * @property {(event: PointerEvent) => void} [tap]
 * @property {() => void} [end] After any of the others, and when the press is cancelled
 *
 * @param {object} handlers
 * @param {(event: PointerEvent) => Gesture} handlers.press
 * @param {(event: PointerEvent | null) => void} [handlers.hover] Null when the pointer leaves
 * @param {(factor: number, event: MouseEvent) => void} [handlers.zoom]
 * @returns Listeners for `v-on`
 */
export function gestures({ press, hover, zoom }) {
  const fingers = new Map();
  let [gesture, moved] = [null, false];

  function finish() {
    gesture?.end?.();
    gesture = null;
  }

  function pinch(event, last) {
    const other = [...fingers].find(([id]) => id !== event.pointerId)[1];
    zoom?.(distance(at(event), other) / Math.max(distance(last, other), 1), event);
  }

  return {
    pointerdown(event) {
      event.currentTarget.setPointerCapture(event.pointerId);
      fingers.set(event.pointerId, at(event));
      finish();
      if (fingers.size === 1) [gesture, moved] = [press(event), false];
    },
    pointermove(event) {
      const last = fingers.get(event.pointerId);
      if (!last) return hover?.(event);
      if (fingers.size > 1) pinch(event, last);
      else if (!moved && distance(at(event), last) < TAP_PIXELS) return;
      moved = true;
      fingers.set(event.pointerId, at(event));
      gesture?.drag?.(event, [event.clientX - last[0], event.clientY - last[1]]);
    },
    pointerup(event) {
      fingers.delete(event.pointerId);
      gesture?.[moved ? "drop" : "tap"]?.(event);
      finish();
    },
    pointercancel(event) {
      fingers.delete(event.pointerId);
      finish();
    },
    pointerleave: () => hover?.(null),
    contextmenu: (event) => event.preventDefault(),
    wheel(event) {
      // In a page that scrolls, the wheel belongs to the page until the player has been clicked.
      if (!zoom || (event.target.closest(".cv-sheet:not(:focus-within)") && !event.ctrlKey)) return;
      event.preventDefault();
      zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), event);
    },
  };
}
