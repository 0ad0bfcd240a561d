import { mkdirSync } from "node:fs";
import { join } from "node:path";
import {
  bareEnvironment,
  type Environment,
  mustSucceed,
  type Running,
  type RunResult,
  setUpTool,
  start,
} from "./process";
import { type Files, linkPackages, removeFolder, scratchFolder, writeFiles } from "./scratch";

export type { Running, RunResult };

export interface StackOptions {
  /** The text of index.js. It can require `pulumi-tinybird` and `@pulumi/pulumi`. */
  program: string;
  /** @default "prod" */
  stack?: string;
  /** @default "test" */
  project?: string;
  /** Passed as `TINYBIRD_URL` and `TINYBIRD_TOKEN`. */
  workspace?: { url: string; token: string };
  /** A value that is not a string is set as JSON text. */
  config?: Record<string, unknown>;
  env?: Environment;
  /** More files for the project's folder. They may replace Pulumi.yaml and package.json. */
  files?: Files;
}

export interface StateResource {
  urn: string;
  type: string;
  id?: string;
  inputs?: Record<string, unknown>;
  outputs?: Record<string, unknown>;
  [field: string]: unknown;
}

/** What `pulumi stack export` prints. */
export interface State {
  version: number;
  deployment: { resources?: StateResource[]; pending_operations?: unknown[]; [field: string]: unknown };
}

let pulumiFolder: string | undefined;

/** The environment of a Pulumi CLI that keeps everything under `home` and needs no account. */
export function pulumiEnvironment(home: string): Environment {
  pulumiFolder ??= setUpTool("setup-pulumi.mjs");
  mkdirSync(home, { recursive: true });
  return {
    ...bareEnvironment(home, [pulumiFolder]),
    PULUMI_HOME: join(home, "pulumi-home"),
    PULUMI_BACKEND_URL: `file://${home}`,
    PULUMI_CONFIG_PASSPHRASE: "test",
    PULUMI_SKIP_UPDATE_CHECK: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    PULUMI_DISABLE_CHECKPOINT_BACKUPS: "true",
    // From Node.js 22 on, later runs skip compiling Pulumi's SDK.
    NODE_COMPILE_CACHE: join(home, "compile-cache"),
  };
}

/** A Pulumi project in a scratch folder, driven through the real CLI. Runs resolve whatever their exit code. */
export class Stack {
  private readonly running = new Set<Running>();

  constructor(
    readonly dir: string,
    /** The environment of every run. Tests may change it. */
    readonly env: Environment,
  ) {}

  setProgram(text: string): void {
    writeFiles(this.dir, { "index.js": text });
  }

  /** Sets a config value, or removes it when `value` is undefined. */
  async setConfig(key: string, value: unknown, { secret = false } = {}): Promise<void> {
    const text = typeof value === "string" ? value : JSON.stringify(value);
    const args = value === undefined ? ["rm", key] : ["set", secret ? "--secret" : "--plaintext", key, "--", text];
    mustSucceed(await this.run(["config", ...args]));
  }

  /** Starts `pulumi`. `kill()` is `kill -9` of it and its plugins, and `signal("SIGKILL")` of the engine alone. */
  start(args: readonly string[], { env }: { env?: Environment } = {}): Running {
    const running = start("pulumi", ["--non-interactive", ...args], { cwd: this.dir, env: { ...this.env, ...env } });
    this.running.add(running);
    // A run that a signal ended may have left plugins behind, which `remove` ends.
    void running.done.then(({ code }) => code !== null && this.running.delete(running));
    return running;
  }

  run(args: readonly string[], options?: { env?: Environment }): Promise<RunResult> {
    return this.start(args, options).done;
  }

  up(...flags: string[]): Promise<RunResult> {
    return this.run(["up", "--yes", "--skip-preview", ...flags]);
  }

  preview(...flags: string[]): Promise<RunResult> {
    return this.run(["preview", ...flags]);
  }

  refresh(...flags: string[]): Promise<RunResult> {
    return this.run(["refresh", "--yes", "--skip-preview", ...flags]);
  }

  destroy(...flags: string[]): Promise<RunResult> {
    return this.run(["destroy", "--yes", "--skip-preview", ...flags]);
  }

  /** The stack's outputs, with secrets in plain text. */
  async outputs<Outputs = Record<string, unknown>>(): Promise<Outputs> {
    return JSON.parse(mustSucceed(await this.run(["stack", "output", "--json", "--show-secrets"])));
  }

  /** The state as it is stored, with secrets encrypted. */
  async exportState(): Promise<State> {
    return JSON.parse(mustSucceed(await this.run(["stack", "export"])));
  }

  /** Makes `stack` the current one, creating it if it is new. */
  async select(stack: string): Promise<void> {
    mustSucceed(await this.run(["stack", "select", "--create", stack]));
  }

  /** Ends any run that is still going, and deletes the folder. Destroys nothing in Tinybird. */
  async remove(): Promise<void> {
    await Promise.all([...this.running].map((running) => running.kill()));
    removeFolder(this.dir);
  }
}

/** A new project with one stack. The program is JavaScript, which spares each run the TypeScript compiler. */
export async function createStack(options: StackOptions): Promise<Stack> {
  const { program, stack: name = "prod", project = "test", workspace, config = {}, env, files } = options;
  const dir = scratchFolder({
    "Pulumi.yaml": JSON.stringify({ name: project, runtime: { name: "nodejs", options: { typescript: false } } }),
    "package.json": JSON.stringify({ name: project, private: true }),
    "index.js": program,
    ...files,
  });
  linkPackages(dir);
  const credentials = { TINYBIRD_URL: workspace?.url, TINYBIRD_TOKEN: workspace?.token };
  const stack = new Stack(dir, { ...pulumiEnvironment(join(dir, ".home")), ...credentials, ...env });
  await stack.select(name);
  for (const [key, value] of Object.entries(config)) await stack.setConfig(key, value);
  return stack;
}
