import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["bindings/**"], languageOptions: { globals: globals.browser } },
  { files: ["**/worklet.js", "**/tap.js"], languageOptions: { globals: globals.audioWorklet } },
  { files: ["bindings/web/tests/**", "bindings/bench/**"], languageOptions: { globals: globals.node } },
];
