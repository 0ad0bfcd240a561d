// The root Pulumi project on a local server of its own, for `npm run demo` and `npm run example:web-analytics`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { root } from "./paths.mjs";
import { requireTypeScript } from "./require-typescript.mjs";

/** Variables that could point Pulumi or the provider at somebody's real account. */
const USERS_SETTINGS = /^(TINYBIRD_|TB_|PULUMI_)/i;
/** How long a program that was asked to stop may take before it is asked more firmly. */
const PATIENCE_MS = 2000;

const cleanups = [];
let stopping;

/** Runs `cleanup` when the script ends, however it ends. The last to be added runs first. */
export function onExit(cleanup) {
  cleanups.unshift(cleanup);
}

function exit(code) {
  stopping ??= (async () => {
    for (const cleanup of cleanups) await Promise.resolve().then(cleanup).catch(console.error);
    process.exit(code);
  })();
  return stopping;
}

/** Runs a script's work, then cleans up and exits. A signal does the same at once. */
export async function runScript(work) {
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => exit(128 + constants.signals[name]));
  // The reader has gone, as with `| head`.
  process.stdout.on("error", () => exit(1));
  try {
    await work();
    await exit(0);
  } catch (error) {
    if (!stopping) console.error(`\n${error.message}`);
    await exit(1);
  }
}

/** Pulumi takes one interrupt as "cancel" and a second as "stop now", and ends its plugins in both cases. */
async function stop(child, closed) {
  for (const signal of ["SIGINT", "SIGINT", "SIGKILL"]) {
    if (child.exitCode !== null || child.signalCode !== null) return;
    if (process.platform === "win32") child.kill(signal);
    else process.kill(-child.pid, signal);
    await Promise.race([closed, sleep(PATIENCE_MS)]);
  }
}

/** Runs a program in the checkout. It has its own process group, so that only `stop` decides how it ends. */
async function run(command, args, { env, capture = false, expectedCode = 0 } = {}) {
  if (stopping) return stopping;
  const stdio = ["ignore", capture ? "pipe" : "inherit", "inherit"];
  const child = spawn(command, args, { cwd: root, env, stdio, detached: process.platform !== "win32" });
  let output = "";
  child.stdout?.setEncoding("utf8").on("data", (text) => (output += text));
  await once(child, "spawn");
  const closed = once(child, "close");
  onExit(() => stop(child, closed));
  const [code] = await closed;
  if (stopping) return stopping;
  if ((code === 0) !== (expectedCode === 0)) throw new Error(`${command} ${args.join(" ")} ended with code ${code}.`);
  return output.trim();
}

function pulumiEnvironment({ folder, programs, server }) {
  const own = Object.entries(process.env).filter(([name]) => !USERS_SETTINGS.test(name));
  return {
    ...Object.fromEntries(own),
    PATH: [programs, dirname(process.execPath), process.env.PATH].join(delimiter),
    NO_PROXY: "127.0.0.1,localhost",
    no_proxy: "127.0.0.1,localhost",
    TINYBIRD_URL: server.url,
    TINYBIRD_TOKEN: server.token,
    PULUMI_HOME: join(folder, "pulumi-home"),
    PULUMI_BACKEND_URL: `file://${folder}`,
    PULUMI_CONFIG_PASSPHRASE: "local",
    PULUMI_SKIP_UPDATE_CHECK: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    // `npm run typecheck` checks the program, and Pulumi would do so again in every run.
    PULUMI_NODEJS_TRANSPILE_ONLY: "true",
  };
}

/** Builds the package, finds Pulumi, starts a server and makes a new stack. None of it outlives the script. */
export async function startLocalStack(name) {
  await run(process.execPath, ["scripts/build.mjs", "--no-types"]);
  const programs = (await run(process.execPath, ["scripts/setup-pulumi.mjs"], { capture: true })).split("\n").at(-1);

  const folder = mkdtempSync(join(tmpdir(), `pulumi-tinybird-${name}-`));
  const configFile = join(root, `Pulumi.${name}.yaml`);
  onExit(() => [folder, configFile].forEach((path) => rmSync(path, { recursive: true, force: true, maxRetries: 3 })));

  const { startLocal } = createRequire(import.meta.url)("pulumi-tinybird/local");
  const starting = startLocal({ port: 0, dir: join(folder, "tinybird") });
  onExit(async () => (await starting).close());
  const server = await starting;

  const env = pulumiEnvironment({ folder, programs, server });
  const pulumi = (args, options) => run("pulumi", [...args, "--non-interactive"], { env, ...options });
  // Any stack but `prod` would get a branch of its own.
  writeFileSync(configFile, 'config:\n  tinybird:branch: "false"\n');
  await pulumi(["stack", "init", name], { capture: true });
  const outputs = async () =>
    JSON.parse(await pulumi(["stack", "output", "--json", "--show-secrets"], { capture: true }));
  return { server, pulumi, outputs };
}

/** A module of examples/web-analytics/. Call it after `startLocalStack`, which builds what the module imports. */
export function exampleModule(name) {
  return requireTypeScript(join(root, "examples", "web-analytics", `${name}.ts`));
}
