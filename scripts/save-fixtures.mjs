// Deploys tests/compatibility/fixtures/program.js, and saves the Pulumi state and the local server's data folder under
// this version's number. Run it for each release; tests/compatibility checks that every saved version still opens.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { support } from "../bench/support.mjs";
import { root } from "./lib/paths.mjs";

const { startServer } = support("local-server");
const { mustSucceed } = support("process");
const { createStack } = support("pulumi");
const { removeFolder, scratchFolder } = support("scratch");

const fixtures = join(root, "tests", "compatibility", "fixtures");
const target = join(fixtures, JSON.parse(readFileSync(join(root, "package.json"), "utf8")).version);
const program = readFileSync(join(fixtures, "program.js"), "utf8");

const dir = scratchFolder();
const server = await startServer({ dir });
const stack = await createStack({ program, workspace: server });
try {
  mustSucceed(await stack.up());
  await server.workspace.ingest("events", [
    { timestamp: "2026-01-02 03:04:05", path: "/", session: "a" },
    { timestamp: "2026-01-02 03:04:06", path: "/", session: "b" },
  ]);
  // Where the program was registered from is all that a state knows of this machine, and nothing reads it.
  const state = JSON.stringify(await stack.exportState(), withoutSourcePositions, 2);
  await server.stop();
  mkdirSync(target, { recursive: true });
  writeFileSync(join(target, "state.json"), `${state}\n`);
  for (const file of ["index.js", "Pulumi.prod.yaml"]) copyFileSync(join(stack.dir, file), join(target, file));
  execFileSync("tar", ["-czf", join(target, "data.tar.gz"), "-C", dir, "."]);
  console.log(`Saved ${target}`);
} finally {
  await Promise.all([server.stop(), stack.remove()]);
  removeFolder(dir);
}

function withoutSourcePositions(key, value) {
  return key === "sourcePosition" || key === "stackTrace" ? undefined : value;
}
