/** The Vue plugin that gives the panels' templates their components and helpers. */

import { BlockForm, Undercut } from "./blocks.js";
import { Histogram, ProgressCurve, Ranking, Tornado } from "./charts.js";
import { Choice, Field, NumberBox, Setting, TextBox, VectorBox } from "./fields.js";
import { MineChoice, Next, Notice, Rail, Welcome } from "./frame.js";
import { Import, ImportFile, Prices } from "./imports.js";
import { Limit, RateCurve, TableDialog } from "./limits.js";
import { format } from "./numbers.js";
import * as parts from "./parts.js";
import { followSettings, savedValue } from "./settings.js";
import { act, download, listen, openDialog, tab } from "./tab.js";
import { chooseFiles, DropTarget } from "./uploads.js";

const COMPONENTS = {
  "block-form": BlockForm,
  choice: Choice,
  "delete-dialog": parts.DeleteDialog,
  dialog: parts.Dialog,
  "drop-target": DropTarget,
  field: Field,
  form: parts.Form,
  histogram: Histogram,
  "icon-button": parts.IconButton,
  import: Import,
  "import-file": ImportFile,
  limit: Limit,
  logo: parts.Logo,
  "mine-choice": MineChoice,
  "name-dialog": parts.NameDialog,
  next: Next,
  note: parts.Note,
  notice: Notice,
  number: NumberBox,
  prices: Prices,
  primary: parts.Primary,
  "progress-curve": ProgressCurve,
  rail: Rail,
  ranking: Ranking,
  "rate-curve": RateCurve,
  reasons: parts.Reasons,
  section: parts.Section,
  setting: Setting,
  table: TableDialog,
  text: TextBox,
  tornado: Tornado,
  undercut: Undercut,
  vector: VectorBox,
  welcome: Welcome,
};

window.cavevizApp = {
  install(app) {
    for (const name in COMPONENTS) app.component(`app-${name}`, COMPONENTS[name]);
    app.directive("focus", parts.focus);
    app.directive("reveal", parts.reveal);
    const helpers = { act, chooseFiles, download, format, openDialog, savedValue, tab };
    Object.assign(app.config.globalProperties, helpers);
    followSettings();
    listen();
  },
};
