import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { transformSync } from "esbuild";

const require = createRequire(import.meta.url);

require.extensions[".ts"] = (module, filename) => {
  const options = { loader: "ts", format: "cjs", target: "es2022", sourcefile: filename };
  module._compile(transformSync(readFileSync(filename, "utf8"), options).code, filename);
};

/** A module of tests/support/, so that benchmarks start Pulumi and servers as the tests do: `support("pulumi")`. */
export function support(name) {
  return require(`../tests/support/${name}.ts`);
}
