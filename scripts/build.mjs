// Compiles the package into dist/: CommonJS for Node, an ES module copy of the SDK for bundlers, and declarations.
// `--no-types` skips the declarations, which are the slow part.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { globSync } from "tinyglobby";

const root = join(dirname(fileURLToPath(import.meta.url)), "..");

/** Running programs may be reading dist/, so a file is swapped whole, and only when it differs. */
function publish({ path, text }) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}

async function compile(patterns, options) {
  const entryPoints = globSync(patterns, { cwd: root, ignore: ["**/*.d.ts"] });
  const shared = { absWorkingDir: root, outbase: ".", target: "es2022", write: false, logLevel: "error" };
  const { outputFiles } = await build({ entryPoints, ...shared, ...options });
  outputFiles.forEach(publish);
}

await compile(["index.ts", "{cli,local,provider,sdk}/**/*.ts"], {
  outdir: "dist",
  format: "cjs",
  platform: "node",
  supported: { "dynamic-import": false },
});
await compile(["sdk/*.ts", "sdk/{schema,client}/**/*.ts"], { outdir: "dist/esm", format: "esm", platform: "neutral" });
publish({ path: join(root, "dist/esm/package.json"), text: '{ "sideEffects": false }\n' });

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly"], { cwd: root, stdio: "inherit" });
}
