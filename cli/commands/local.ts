import type { Command } from "commander";
import { examples, print } from "../output";

interface Flags {
  readonly port: string;
  readonly host: string;
  readonly dir?: string;
  readonly deployDelay?: string;
  readonly maxBranches?: string;
  readonly kafkaHosts?: string;
}

/** `pulumi-tinybird local` */
export function register(program: Command): void {
  program
    .command("local")
    .summary("run a Tinybird-compatible server, with no Docker and no account")
    .description("Run a Tinybird-compatible server on embedded ClickHouse, with no Docker and no account")
    .option("--port <port>", "the port to listen on", "7181")
    .option("--host <address>", "the address to listen on; whoever can reach it can fetch the admin token", "127.0.0.1")
    .option("--dir <folder>", "keep the data in this folder (default: a temporary one, removed on exit)")
    .option(
      "--kafka-hosts <hosts>",
      "Kafka brokers beyond this machine that it may connect to, comma-separated, or '*'",
    )
    .option("--deploy-delay <ms>", "keep every deployment migrating for at least this long")
    .option("--max-branches <count>", "how many branches a workspace may have (default: 10)")
    .addHelpText("after", examples("local", "local --dir .tinybird-data", "local --port 0"))
    .action(run);
}

async function run({ port, host, dir, deployDelay, maxBranches, kafkaHosts }: Flags): Promise<void> {
  const { serve } = await import("../../local/serve.js");
  const server = await serve({
    port: numberOf(port),
    host,
    dir,
    deployDelayMs: numberOf(deployDelay),
    maxBranches: numberOf(maxBranches),
    kafkaHosts: kafkaHosts?.split(",").map((name) => name.trim()),
  });
  const stopped = interrupted();
  print(banner(server.url, dir));
  await stopped;
  await server.close();
}

function numberOf(flag: string | undefined): number | undefined {
  return flag === undefined ? undefined : /^\d+$/.test(flag) ? Number(flag) : NaN;
}

/** Resolves at the first signal to stop. A second one ends the process at once, as it does by default. */
function interrupted(): Promise<void> {
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of signals) process.off(signal, stop);
      resolve();
    };
    for (const signal of signals) process.on(signal, stop);
  });
}

function banner(url: string, dir: string | undefined): string {
  const token = `node -e 'fetch("${url}/tokens").then(r => r.json()).then(t => console.log(t.workspace_admin_token))'`;
  return [
    `Local Tinybird server ready at ${url}`,
    dir === undefined ? "Its data is temporary; --dir keeps it." : `Its data is kept in ${dir}.`,
    "",
    "To use it from another terminal:",
    `  export TINYBIRD_URL=${url}`,
    `  export TINYBIRD_TOKEN=$(${token})`,
    "",
    "Press Ctrl-C to stop.",
  ].join("\n");
}
