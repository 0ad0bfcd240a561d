import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import { layers } from "./scripts/lib/eslint-layers.mjs";

export default defineConfig(
  { ignores: ["**/dist/", "coverage/", "**/fixtures/"] },
  {
    extends: [js.configs.recommended],
    languageOptions: { globals: globals.node },
    linterOptions: { noInlineConfig: true },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
      "prefer-const": "error",
      // SQL and datafile text is checked for control characters on purpose.
      "no-control-regex": "off",
    },
  },
  {
    files: ["**/*.{ts,mts,cts}"],
    extends: [typescript.configs.recommended],
    rules: {
      "no-unused-vars": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
      "@typescript-eslint/no-non-null-assertion": "error",
      "@typescript-eslint/consistent-type-imports": ["error", { disallowTypeAnnotations: false }],
    },
  },
  {
    files: ["index.ts", "{cli,local,provider,sdk}/**/*.ts"],
    plugins: { project: { rules: { layers } } },
    rules: {
      "project/layers": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // `require` is how synchronous code loads a heavy or optional module late.
      "@typescript-eslint/no-require-imports": "off",
    },
  },
  { files: ["tests/**"], languageOptions: { globals: globals.jest } },
  { files: ["tests/browser/**"], languageOptions: { globals: globals.browser } },
);
