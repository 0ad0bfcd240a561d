import { getWorkspace, targetBranch, resolveCredentials, TinybirdApi, type Workspace } from "../../provider/api";
import { localCredentials } from "./local-server";
import { readStackConfig } from "./stack-config";
import { LOCAL_URL, type TargetOptions } from "./target-options";

/** The workspace that the credentials open. */
export interface Connection {
  readonly api: TinybirdApi;
  readonly workspace: Workspace;
  /** Where the token came from, in words. */
  readonly source: string;
  readonly stack?: string;
  /** The branch that the stack deploys to. Absent for the main workspace, and without a stack. */
  readonly branch?: string;
}

/** Finds credentials as the provider does, in stack config first, and asks Tinybird whose they are. */
export async function connect(options: TargetOptions): Promise<Connection> {
  const localUrl = options.localUrl ?? (options.local ? LOCAL_URL : undefined);
  const config = localUrl === undefined ? await readStackConfig(options.stack) : undefined;
  const credentials = localUrl === undefined ? resolveCredentials({ config }) : await localCredentials(localUrl);
  const api = new TinybirdApi(credentials);
  const stack = config && { stack: config.name, branch: targetBranch(config.name, config.branch) };
  return { api, workspace: await getWorkspace(api), source: credentials.source, ...stack };
}
