/** A stage whose props a test sets, and whose changes a test collects. It stands in for the app. */
import { shell } from "caveviz/core/shell.js";
import { plugin } from "caveviz/index.js";

const props = Vue.shallowRef({});
const changes = [];
const listeners = {
  onChange: (change) => changes.push(change),
  "onUpdate:part": (part) => (props.value = { ...props.value, part }),
};

Vue.createApp({
  render: () => Vue.h(Vue.resolveComponent("caveviz-stage"), { ...props.value, ...listeners }),
})
  .use(plugin, { plotly: document.getElementById("plotly") })
  .mount("#stage");

window.harness = {
  set(json) {
    props.value = { ...props.value, ...JSON.parse(json) };
    return Vue.nextTick();
  },
  present: shell.present,
  takeChanges: () => changes.splice(0),
  /** The pixel of a point on the plan, in metres from the payload's origin. */
  pixel([x, y]) {
    const ground = document.querySelector("[data-testid=plan-ground]");
    const at = new DOMPoint(x, y).matrixTransform(ground.getScreenCTM());
    return [at.x, at.y];
  },
  /** The colour of the plan's cell at such a point. */
  fill([x, y]) {
    const paths = [...document.querySelectorAll("[data-testid=plan] [data-testid=cells] path")];
    return paths.find((path) => path.isPointInFill(new DOMPoint(x, y))).getAttribute("fill");
  },
  async frames(count) {
    for (let frame = 0; frame < count; frame++) await new Promise(requestAnimationFrame);
  },
};
