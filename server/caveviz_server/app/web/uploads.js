/** Sending files to the server, from a drop anywhere on the page or from the file chooser. */

import { act, tab } from "./tab.js";

const { onBeforeUnmount, ref } = window.Vue;

/** @type {(file: File) => Promise<string>} Resolves to the ticket that names the file. */
function send(file) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest(); // fetch reports no progress
    request.open("POST", `upload?name=${encodeURIComponent(file.name)}`);
    request.upload.onprogress = ({ loaded, total }) => (tab.upload.fraction = loaded / total);
    request.onload = () =>
      request.status === 200 ? resolve(request.response) : reject(new Error(request.response));
    request.onerror = () => reject(new Error("It could not be sent. Choose files, not folders."));
    request.send(file);
  });
}

/** @type {(files: File[], use?: string) => Promise<void>} */
async function upload(files, use) {
  if (tab.upload || !files.length) return;
  const limit = window.trame.state.get("upload_limit");
  const tickets = [];
  try {
    for (const file of files) {
      tab.upload = { name: file.name, fraction: 0 };
      if (file.size > limit.bytes) throw new Error(`The file is over the limit of ${limit.text}.`);
      tickets.push(await send(file));
    }
    tab.dialog = null;
    await act("imports.add", tickets, use ?? null);
  } catch (error) {
    tab.notice = { kind: "error", text: `${tab.upload.name}: ${error.message}` };
  } finally {
    tab.upload = null;
  }
}

/** @param {string} [use] What the planner has asked to import, such as "boundaries". */
export function chooseFiles(use = "") {
  const chooser = document.getElementById("file-chooser");
  chooser.dataset.use = use;
  chooser.click();
}

export const DropTarget = {
  setup() {
    const depth = ref(0); // each child element sends its own enter and leave
    const handlers = {
      dragenter: () => depth.value++,
      dragleave: () => depth.value--,
      dragover: () => {},
      drop(event) {
        depth.value = 0;
        upload([...event.dataTransfer.files]);
      },
    };
    const handle = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      handlers[event.type](event);
    };
    for (const type in handlers) {
      window.addEventListener(type, handle);
      onBeforeUnmount(() => window.removeEventListener(type, handle));
    }
    function chosen({ target }) {
      upload([...target.files], target.dataset.use);
      target.value = "";
    }
    return { depth, chosen };
  },
  template: `
    <input id="file-chooser" data-testid="files" type="file" multiple hidden @change="chosen" />
    <div v-if="depth > 0" class="drop-veil"><div>Drop to import</div></div>`,
};
