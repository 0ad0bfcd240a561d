import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { transformSync } from "esbuild";

const require = createRequire(import.meta.url);

require.extensions[".ts"] = (module, filename) => {
  const options = { loader: "ts", format: "cjs", target: "es2022", sourcefile: filename };
  module._compile(transformSync(readFileSync(filename, "utf8"), options).code, filename);
};

/** Loads a TypeScript file, and those that it imports, without checking types. */
export function requireTypeScript(path) {
  return require(path);
}
