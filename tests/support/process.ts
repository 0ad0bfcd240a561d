import { execFileSync, spawn, spawnSync } from "node:child_process";
import { delimiter, dirname, join } from "node:path";

/** The checkout. */
export const root = join(__dirname, "..", "..");

/** An entry that is `undefined` removes the variable. */
export type Environment = Record<string, string | undefined>;

export interface RunResult {
  /** Null when a signal ended the process. */
  code: number | null;
  /** Standard output and standard error, as they were interleaved. */
  output: string;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  cwd?: string;
  /** The whole environment. */
  env: Environment;
  input?: string;
}

export interface Running {
  pid: number;
  /** Resolves when the process has ended. Never rejects. */
  done: Promise<RunResult>;
  /** What it has printed so far. */
  output(): string;
  /** Resolves once the output from offset `from` on matches, and rejects if the process ends first. */
  waitFor(pattern: string | RegExp, from?: number): Promise<void>;
  /** Signals the process alone. */
  signal(name: NodeJS.Signals): void;
  /** `kill -9` of the process and of everything it started. */
  kill(): Promise<RunResult>;
}

/** An environment with nothing of the developer's in it: no credentials, no proxy, no settings. */
export function bareEnvironment(home: string, programFolders: string[] = []): Environment {
  const PATH = [...programFolders, dirname(process.execPath), process.env.PATH].join(delimiter);
  return { PATH, HOME: home, TMPDIR: process.env.TMPDIR, LANG: "C.UTF-8", NO_COLOR: "1" };
}

/** Runs a set-up script, and returns the folder that it prints last. */
export function setUpTool(script: string): string {
  const stdout = execFileSync(process.execPath, [join(root, "scripts", script)], {
    encoding: "utf8",
    env: process.env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  return stdout.trim().split("\n").at(-1) ?? "";
}

/** Pulumi gives each plugin a process group of its own, but all of them stay in the session that `start` opened. */
function killSession(leader: number): void {
  for (let members = [leader], round = 0; members.length > 0 && round < 3; round++) {
    for (const pid of members) signalIfAlive(pid, "SIGKILL");
    const listed = spawnSync("pgrep", ["-s", String(leader)], { encoding: "utf8" }).stdout ?? "";
    members = listed.split("\n").filter(Boolean).map(Number);
  }
}

function signalIfAlive(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}

/** Starts a program in a session of its own. */
export function start(command: string, args: readonly string[], { cwd, env, input }: RunOptions): Running {
  const child = spawn(command, args, { cwd, env, detached: true });
  const seen = { output: "", stdout: "", stderr: "" };
  const watchers = new Set<() => void>();
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      seen[name] += text;
      seen.output += text;
      watchers.forEach((watcher) => watcher());
    });
  }
  child.stdin.on("error", () => undefined).end(input);
  const done = new Promise<RunResult>((resolve) => {
    child.on("error", (error) => resolve({ ...seen, code: 127, output: error.message }));
    child.on("close", (code) => resolve({ ...seen, code }));
  });
  return {
    pid: child.pid ?? Number.NaN,
    done,
    output: () => seen.output,
    waitFor: (pattern, from = 0) =>
      new Promise((resolve, reject) => {
        const watcher = () => {
          const text = seen.output.slice(from);
          if (!(typeof pattern === "string" ? text.includes(pattern) : pattern.test(text))) return;
          watchers.delete(watcher);
          resolve();
        };
        watchers.add(watcher);
        watcher();
        void done.then(({ output }) => reject(new Error(`${command} ended before printing ${pattern}:\n${output}`)));
      }),
    signal: (name) => void child.kill(name),
    kill() {
      if (child.pid !== undefined) killSession(child.pid);
      return done;
    },
  };
}

/** The standard output of a run that has to succeed. */
export function mustSucceed(result: RunResult): string {
  if (result.code !== 0) throw new Error(`The command ended with code ${result.code}:\n${result.output}`);
  return result.stdout;
}
