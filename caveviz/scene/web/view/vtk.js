/**
 * The one way into vtk.js.
 *
 * trame-vtk's bundle exports no classes, but its <vtk-algorithm> component builds any nested
 * object that names a `vtkClass`, and hands its source to a child.
 */
const NOWHERE = { value: { setInputConnection() {} } };

/**
 * @param {Record<string, {vtkClass: string}>} wanted Initial values, by name
 * @returns {Promise<Record<string, object>>} The vtk.js objects, by the same names
 */
export function vtkObjects(wanted) {
  return new Promise((resolve) => {
    const Receiver = {
      setup() {
        Vue.watch(Vue.inject("downstream"), (source) => {
          resolve(source.get(...Object.keys(wanted)));
        });
        return () => null;
      },
    };
    const render = () =>
      Vue.h(Vue.resolveComponent("vtk-algorithm"), { state: wanted }, () => Vue.h(Receiver));
    Vue.createApp({ render })
      .use(window.vue_vtk)
      .provide("downstream", NOWHERE)
      .provide("representation", null)
      .mount(document.createElement("div"));
  });
}

/** A data array whose values come later. */
export function dataArray(name, numberOfComponents) {
  return { vtkClass: "vtkDataArray", name, numberOfComponents, empty: true };
}
