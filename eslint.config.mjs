import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

export default defineConfig(
  globalIgnores([".venv", "_build", "dist", "out"]),
  // These scripts are older than this check. tsconfig.json leaves them out too.
  globalIgnores(["book/_static/{figures,scorer}.js"]),
  js.configs.recommended,
  // A page that is opened as a file cannot load modules.
  { files: ["book/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
);
