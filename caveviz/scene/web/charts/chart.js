/** A Plotly chart in the theme. It fills its element. */
import { shell } from "../core/shell.js";
import { useSize } from "../core/size.js";
import { prepared, whenFree } from "./plotly.js";

const CONFIG = { displayModeBar: false, typesetMath: false, showTips: false, doubleClick: false };
const AXIS = {
  fixedrange: true,
  ticklabelstandoff: 4,
  automargin: true,
  gridcolor: "--cv-grid",
  zerolinecolor: "--cv-line",
  exponentformat: "none",
  separatethousands: true,
};

function themed(layout, [width, height]) {
  return {
    font: { family: "--cv-font", size: 11, color: "--cv-muted" },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    colorway: ["--cv-series", "--cv-series-2", "--cv-good"],
    margin: { l: 40, r: 8, t: 8, b: 24 },
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    dragmode: false,
    hoverlabel: {
      bgcolor: "--cv-surface",
      bordercolor: "--cv-line",
      font: { family: "--cv-font", color: "--cv-text", size: 11 },
    },
    ...layout,
    xaxis: { ...AXIS, showgrid: false, ...layout?.xaxis },
    yaxis: { ...AXIS, ...layout?.yaxis },
    width,
    height,
  };
}

export const Chart = {
  props: { traces: Array, layout: Object },
  setup(props) {
    const [root, plot] = [Vue.ref(null), Vue.ref(null)];
    const size = useSize(root);
    let waiting = false;

    async function draw(Plotly) {
      waiting = false;
      const element = plot.value;
      if (!element) return;
      const style = getComputedStyle(element);
      const figure = [props.traces ?? [], themed(props.layout, size.value)];
      await Plotly.react(element, ...prepared(figure, style), CONFIG);
      // Printing changes the width and waits for no redraw, so the picture must be able to scale.
      for (const svg of element.querySelectorAll(".main-svg")) {
        svg.setAttribute(
          "viewBox",
          `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`,
        );
      }
      element.dataset.drawn = "";
    }

    Vue.watch([() => props.traces, () => props.layout, () => shell.theme, size], () => {
      if (waiting || !size.value) return;
      waiting = true;
      whenFree(draw);
    });
    Vue.onBeforeUnmount(() => plot.value.data && window.Plotly.purge(plot.value));
    return { root, plot };
  },
  template: `<div ref="root" class="cv-plot"><div ref="plot" /></div>`,
};
