import { readWorkspace, TinybirdApi } from "../../provider/api";
import { keyOf } from "../../sdk/schema/project-model";
import { type FaultProxy, startProxy } from "../support/fault-proxy";
import { type ProjectFiles, startServer, type TestServer, type Workspace } from "../support/local-server";
import { createStack, type Stack, type StackOptions } from "../support/pulumi";

export interface Setting {
  workspace: Workspace;
  /** Every request of the stack goes through it. */
  proxy: FaultProxy;
  stack: Stack;
}

export interface Bench {
  server(): TestServer;
  /** A stack with an empty workspace of its own, unless one is given. */
  setUp(
    program: string,
    options?: Partial<Omit<StackOptions, "workspace">> & { workspace?: Workspace },
  ): Promise<Setting>;
}

/** One local server for a test file, and the cleaning up of what its tests start. */
export function useServer(options?: Parameters<typeof startServer>[0]): Bench {
  let server: TestServer;
  const settings: Setting[] = [];
  beforeAll(async () => void (server = await startServer(options)));
  afterAll(async () => {
    for (const { proxy, stack } of settings) await Promise.all([stack.remove(), proxy.close()]);
    await server.stop();
  });
  return {
    server: () => server,
    async setUp(program, { workspace: given, ...rest } = {}) {
      const workspace = given ?? (await server.newWorkspace());
      const proxy = await startProxy(workspace.url);
      const stack = await createStack({ program, workspace: { url: proxy.url, token: workspace.token }, ...rest });
      settings.push({ workspace, proxy, stack });
      return { workspace, proxy, stack };
    },
  };
}

export function apiOf({ url, token }: Workspace): TinybirdApi {
  return new TinybirdApi({ host: url, token });
}

/** What `tb pull` would write. */
export async function liveFiles(workspace: Workspace): Promise<ProjectFiles> {
  const { files } = await readWorkspace(apiOf(workspace));
  return Object.fromEntries(files.map((file) => [keyOf(file), file.text]));
}

export async function liveNames(workspace: Workspace): Promise<string[]> {
  return Object.keys(await liveFiles(workspace)).sort();
}

/** How many deployments the workspace has ever had. */
export async function deploymentCount(workspace: Workspace): Promise<number> {
  return (await workspace.deployments({ includeDeleted: true })).filter(({ id }) => id !== "0").length;
}

export async function secretNames(workspace: Workspace): Promise<string[]> {
  const { variables } = await workspace.call("GET", "/v0/variables");
  return variables.map(({ name }: { name: string }) => name).sort();
}

/** The requests of a log that could change something. */
export function writesIn({ log }: FaultProxy): string[] {
  const reads = (entry: FaultProxy["log"][number]) =>
    entry.method === "GET" || entry.query.check === "true" || entry.path === "/v0/sql";
  return log.filter((entry) => !reads(entry)).map(({ method, path }) => `${method} ${path}`);
}
