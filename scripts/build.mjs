// Compiles the package into dist/: CommonJS for Node, an ES module copy of the SDK for bundlers, and declarations.
// `--no-types` skips the declarations, which are the slow part. Checking types is left to `npm run typecheck`.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { globSync } from "tinyglobby";
import { root } from "./lib/paths.mjs";
import { publishFile } from "./lib/publish-file.mjs";

/** Every Pulumi run loads the hooks in a process of their own, and one file loads faster than hundreds. */
const HOOKS = "provider/resources/hooks/index.ts";

async function compile(patterns, options) {
  const entryPoints = globSync(patterns, { cwd: root, ignore: ["**/*.d.ts"] });
  const shared = { absWorkingDir: root, outbase: ".", target: "es2022", write: false, logLevel: "silent" };
  const { outputFiles } = await build({ entryPoints, ...shared, ...options });
  outputFiles.forEach(publishFile);
}

/** Removes what was compiled from a source file that has since been moved or deleted. */
function dropStaleFiles() {
  for (const file of globSync("dist/**/*.{js,d.ts}", { cwd: root })) {
    const source = file.replace(/^dist\/(esm\/)?/, "").replace(/\.(js|d\.ts)$/, ".ts");
    if (!existsSync(join(root, source))) rmSync(join(root, file), { force: true });
  }
}

const commonJs = { outdir: "dist", format: "cjs", platform: "node", supported: { "dynamic-import": false } };
await compile(["index.ts", "{cli,local,provider,sdk}/**/*.ts", `!${HOOKS}`], commonJs);
await compile([HOOKS], { ...commonJs, bundle: true, packages: "external" });
await compile(["sdk/**/*.ts", "!sdk/node.ts", "!sdk/{node,codegen,datafile,template}/**"], {
  outdir: "dist/esm",
  format: "esm",
  platform: "neutral",
});
publishFile({ path: join(root, "dist/esm/package.json"), text: '{ "sideEffects": false }\n' });
dropStaleFiles();

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const { status } = spawnSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], {
    cwd: root,
    stdio: "inherit",
  });
  process.exitCode = status ?? 1;
}
