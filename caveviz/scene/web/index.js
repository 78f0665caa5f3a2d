/** The Vue plugin that registers the stage and the chart. */
import { Chart } from "./charts/chart.js";
import { providePlotly } from "./charts/plotly.js";
import { shell } from "./core/shell.js";
import { Stage } from "./ui/stage.js";

export const plugin = {
  /** @param {{plotly: string | HTMLScriptElement}} options Plotly's address, or its inert text */
  install(app, options) {
    providePlotly(options.plotly);
    app.component("caveviz-stage", Stage);
    app.component("caveviz-chart", Chart);
    app.config.globalProperties.$caveviz = shell;
  },
};

// trame looks its plugins up by name.
window.caveviz = plugin;
