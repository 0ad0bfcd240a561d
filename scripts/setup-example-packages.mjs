// Installs the cloud providers that the Kafka examples import into the cache, so that they stay out of the root install.
// Prints the node_modules folder as the last line of standard output.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { fillCache, TO_STDERR } from "./lib/fill-cache.mjs";
import { cachePath, root } from "./lib/paths.mjs";

const manifests = globSync("examples/kafka-*/package.json", { cwd: root, absolute: true }).sort();
const providers = manifests
  .flatMap((path) => Object.entries(JSON.parse(readFileSync(path, "utf8")).dependencies))
  .filter(([name]) => name.startsWith("@pulumi/") && name !== "@pulumi/pulumi");
const manifest = JSON.stringify({ private: true, dependencies: Object.fromEntries(providers) });
const folder = cachePath(`example-packages-${createHash("sha256").update(manifest).digest("hex").slice(0, 12)}`);

if (!existsSync(folder)) {
  console.error(`Installing ${providers.map(([name]) => name).join(", ")} into ${folder}`);
  fillCache(folder, (work) => {
    writeFileSync(join(work, "package.json"), manifest);
    const install = ["install", "--prefix", work, "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    execFileSync("npm", install, { cwd: work, ...TO_STDERR });
    // The providers must use the checkout's copy: mocks set on one copy of the SDK are not seen by another.
    rmSync(join(work, "node_modules", "@pulumi", "pulumi"), { recursive: true });
  });
}
console.log(join(folder, "node_modules"));
