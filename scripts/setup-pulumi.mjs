// Finds or installs the Pulumi CLI, and prints the folder that holds it as the last line of standard output.
// It tries PATH, the cache, the official release (skipped with `--no-download`) and a build from the Go module.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { cachePath, folderOnPath, hasProgram, root } from "./lib/paths.mjs";
import { publishFile } from "./lib/publish-file.mjs";

const require = createRequire(import.meta.url);
const version = require("../package.json").devDependencies["@pulumi/pulumi"];
const GO_MODULE = "github.com/pulumi/pulumi/pkg/v3";
const GO_VERSION_SYMBOL = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version";
const EXECUTABLE = 0o755;

const installation = cachePath(`pulumi-${version}`);
const cachedFolder = join(installation, "bin");
/** Tells a CLI built here, which needs our language host, from the official release, which has its own. */
const BUILT_MARKER = "built-from-source";

async function downloadRelease(target) {
  if (process.argv.includes("--no-download")) throw new Error("skipped by --no-download");
  console.error(`Downloading the Pulumi CLI ${version} into ${installation}`);
  const { PulumiCommand } = require("@pulumi/pulumi/automation");
  await PulumiCommand.install({ root: target });
}

function buildFromGoModule(target) {
  if (process.platform === "win32") throw new Error("not supported on Windows");
  if (folderOnPath("go") === undefined) throw new Error("Go is not installed");
  console.error(`Building the Pulumi CLI ${version} with Go. This takes about 6 minutes and 2 GB of memory, once.`);
  console.error(`The result is kept in ${installation}`);
  const module = join(target, "module");
  mkdirSync(module);
  const go = (...args) => execFileSync("go", args, { cwd: module, stdio: ["ignore", "ignore", "pipe"] });
  go("mod", "init", "pulumi-cli");
  go("get", `${GO_MODULE}@v${version}`);
  const flags = ["-mod=mod", "-trimpath", "-ldflags", `-s -w -X ${GO_VERSION_SYMBOL}=v${version}`];
  go("build", ...flags, "-o", join(target, "bin", "pulumi"), `${GO_MODULE}/cmd/pulumi`);
  rmSync(module, { recursive: true });
  writeFileSync(join(target, BUILT_MARKER), "");
}

/** Installs into a folder of its own and renames that, so an interrupted run leaves no half-made CLI in the cache. */
async function installWith(method) {
  mkdirSync(dirname(installation), { recursive: true });
  const target = mkdtempSync(`${installation}-partial-`);
  try {
    await method(target);
    if (hasProgram(cachedFolder, "pulumi")) return;
    rmSync(installation, { recursive: true, force: true });
    renameSync(target, installation);
  } finally {
    rmSync(target, { recursive: true, force: true });
  }
}

async function install() {
  const failures = [];
  for (const [name, method] of [
    ["The official release", downloadRelease],
    ["A build from the Go module", buildFromGoModule],
  ]) {
    try {
      return await installWith(method);
    } catch (error) {
      failures.push(`  - ${name}: ${error.message.trim().split("\n").at(-1)}`);
    }
  }
  throw new Error(
    [
      "The Pulumi CLI is not on PATH, and could not be installed:",
      ...failures,
      "Install it as https://www.pulumi.com/docs/install/ describes (for example `brew install pulumi/tap/pulumi`),",
      "or install Go, and run this again.",
    ].join("\n"),
  );
}

/** The engine looks for these two programs beside itself. Neither may point into a checkout, which can go away. */
function installCompanions() {
  const providerHost = "pulumi-resource-pulumi-nodejs";
  const shipped = readFileSync(require.resolve(`@pulumi/pulumi/${providerHost}`), "utf8");
  publishFile({ path: join(cachedFolder, providerHost), text: shipped, mode: EXECUTABLE });

  const source = join(root, "scripts", "pulumi-language-host.cjs");
  const bundle = `language-host-${createHash("sha256").update(readFileSync(source)).digest("hex").slice(0, 12)}.cjs`;
  if (!existsSync(join(cachedFolder, bundle))) {
    const options = { entryPoints: [source], bundle: true, minify: true, platform: "node", write: false };
    publishFile({ path: join(cachedFolder, bundle), text: require("esbuild").buildSync(options).outputFiles[0].text });
  }
  const launcher = `#!/bin/sh\nexec node "\${0%/*}/${bundle}" "$@"\n`;
  publishFile({ path: join(cachedFolder, "pulumi-language-nodejs"), text: launcher, mode: EXECUTABLE });
}

async function pulumiFolder() {
  const onPath = folderOnPath("pulumi");
  if (onPath !== undefined && onPath !== cachedFolder) return onPath;
  if (!hasProgram(cachedFolder, "pulumi")) await install();
  if (existsSync(join(installation, BUILT_MARKER))) installCompanions();
  return cachedFolder;
}

try {
  console.log(await pulumiFolder());
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
