import { UserError } from "../sdk/schema/user-error";
import { adminToken } from "./auth";
import { MAX_RUNNING_QUERIES } from "./engine/session-pool";
import { dispatch } from "./http/dispatch";
import { listen } from "./http/listen";
import { startIngest } from "./ingest/start";
import type { LocalOptions, LocalServer } from "./options";
import { Server } from "./server";
import { DataFolder } from "./storage/data-folder";

const DEFAULT_MAX_BRANCHES = 10;
const MAX_PORT = 65_535;

/**
 * Runs a server in this process, which it takes over: ClickHouse allows one data folder per process, and the time zone
 * and the thread pool are the process's. Applications call `startLocal` instead.
 */
export async function serve(options: LocalOptions = {}): Promise<LocalServer> {
  const { port = 0, host = "127.0.0.1", dir, deployDelayMs = 0, maxBranches = DEFAULT_MAX_BRANCHES } = options;
  checkWholeNumber("The port", port, MAX_PORT);
  checkWholeNumber("The deployment delay", deployDelayMs);
  checkWholeNumber("The branch limit", maxBranches);
  prepareProcess();

  const folder = new DataFolder(dir);
  const server = new Server(folder.engine, folder, {
    deployDelayMs,
    maxBranches,
    kafkaHosts: options.kafkaHosts ?? [],
  });
  const stop = (): Promise<void> => server.workspaces.close().finally(() => folder.close());
  try {
    startIngest(server);
    await server.workspaces.open();
    const { http, url } = await listen({ host, port }, (message, response) => void dispatch(server, message, response));
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      http.close();
      return stop().finally(() => http.closeAllConnections());
    };
    return { url, token: adminToken(server.workspaces.default), close: () => (closing ??= close()) };
  } catch (error) {
    await stop();
    throw error;
  }
}

function prepareProcess(): void {
  // Tinybird's servers are in UTC, and ClickHouse takes its zone from the environment.
  process.env.TZ = "UTC";
  // Node's default of four would let four slow queries hold up all others. It is read when the pool is first used.
  process.env.UV_THREADPOOL_SIZE ??= String(MAX_RUNNING_QUERIES);
}

function checkWholeNumber(what: string, value: number, max = 2 ** 31 - 1): void {
  if (!Number.isInteger(value) || value < 0 || value > max) {
    throw new UserError(`${what} must be a whole number from 0 to ${max}.`);
  }
}
