// The recommended rules, for the scripts of the stage and the app.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Vue: "readonly" } },
    rules: { "max-lines": ["error", 400], "no-shadow": "error", eqeqeq: ["error", "smart"] },
  },
];
