import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { startLocal, type LocalOptions } from "../../local";

export interface RequestOptions {
  query?: Record<string, string>;
  /** Sent URL-encoded. */
  form?: Record<string, string> | string[][];
  json?: unknown;
  body?: BodyInit;
  headers?: Record<string, string>;
  /** Null sends none. @default the workspace's admin token */
  token?: string | null;
}

/** Whatever `JSON.parse` gives: tests look into replies without declaring their shapes. */
export type Json = ReturnType<typeof JSON.parse>;

export interface Answer {
  status: number;
  headers: Headers;
  text: string;
  /** Undefined when the body is not JSON. */
  json: Json;
}

/** Datafile texts by file name. A name under `vendor/` is sent as a vendored part. */
export type ProjectFiles = Record<string, string>;

/** A client of one workspace or branch. */
export class Workspace {
  constructor(
    readonly url: string,
    readonly token: string,
    readonly id: string,
    readonly name: string,
  ) {}

  /** Resolves whatever the status. */
  async request(method: string, path: string, options: RequestOptions = {}): Promise<Answer> {
    const { query, form, json, token = this.token } = options;
    const url = new URL(path, this.url);
    for (const [name, value] of Object.entries(query ?? {})) url.searchParams.append(name, value);
    const response = await fetch(url, {
      method,
      body: options.body ?? (form ? new URLSearchParams(form) : json === undefined ? undefined : JSON.stringify(json)),
      headers: {
        ...(token !== null && { authorization: `Bearer ${token}` }),
        ...(json !== undefined && { "content-type": "application/json" }),
        ...options.headers,
      },
    });
    const text = await response.text();
    const isJson = /^application\/json/.test(response.headers.get("content-type") ?? "");
    return { status: response.status, headers: response.headers, text, json: isJson ? JSON.parse(text) : undefined };
  }

  /** The JSON of a request that has to succeed. */
  async call(method: string, path: string, options?: RequestOptions): Promise<Json> {
    const { status, text, json } = await this.request(method, path, options);
    if (status >= 300) throw new Error(`${method} ${path} gave ${status}: ${text}`);
    return json;
  }

  /** Posts a whole project, and waits for nothing. */
  submit(files: ProjectFiles, query: Record<string, string> = {}, path = "/v1/deploy"): Promise<Answer> {
    const body = new FormData();
    body.append("context://", new Blob(["1.0.0"]), "cli-version");
    for (const [name, text] of Object.entries(files)) {
      body.append(name.startsWith("vendor/") ? "data_project_vendored://" : "data_project://", new Blob([text]), name);
    }
    return this.request("POST", path, { query, body });
  }

  /** Deploys a whole project and gives the deployment once it is live. Throws when it is refused or fails. */
  async deploy(files: ProjectFiles, { destructive = false } = {}): Promise<Json> {
    const query = { auto_promote: "true", allow_destructive_operations: String(destructive) };
    const { status, text, json } = await this.submit(files, query);
    if (status !== 200) {
      const errors = json?.deployment?.feedback.filter(({ level }: Json) => level === "ERROR");
      throw new Error(errors?.map(({ resource, message }: Json) => `${resource}: ${message}`).join("\n") ?? text);
    }
    const deployment = await this.waitFor(json.deployment.id, ({ live, status }) => live || status === "deleted");
    if (!deployment.live) throw new Error(deployment.errors.join("\n"));
    for (const { id } of await this.deployments()) {
      if (Number(id) < Number(deployment.id)) await this.waitFor(id, ({ status }) => status === "deleted");
    }
    return deployment;
  }

  /** Polls a deployment until it is as wanted. */
  async waitFor(id: string, wanted: (deployment: Json) => boolean): Promise<Json> {
    for (;;) {
      const { deployment } = await this.call("GET", `/v1/deployments/${id}`);
      if (wanted(deployment)) return deployment;
      if (deployment.status === "deleted") throw new Error(`Deployment ${id} was deleted: ${deployment.errors}`);
      await sleep(20);
    }
  }

  /** Sends events, and throws if any is quarantined. */
  async ingest(name: string, rows: readonly object[]): Promise<void> {
    const body = rows.map((row) => JSON.stringify(row)).join("\n");
    const reply = await this.call("POST", "/v0/events", { query: { name, wait: "true" }, body });
    if (reply.quarantined_rows > 0) throw new Error(`${reply.quarantined_rows} rows of ${name} were quarantined`);
  }

  /** The rows of a query, which has no FORMAT clause. */
  async sql(query: string, params?: Record<string, string>): Promise<Json[]> {
    return (await this.call("POST", "/v0/sql", { query: params, body: `${query}\nFORMAT JSON` })).data;
  }

  /** Oldest first. */
  async deployments({ includeDeleted = false } = {}): Promise<Json[]> {
    return (await this.call("GET", "/v1/deployments", { query: { include_deleted: String(includeDeleted) } }))
      .deployments;
  }

  /** A branch that exists. */
  async branch(name: string): Promise<Workspace> {
    const { id, token } = await this.call("GET", `/v0/environments/${name}?with_token=true`);
    return new Workspace(this.url, token, id, name);
  }
}

export interface TestServer {
  url: string;
  /** The admin token of `workspace`. */
  token: string;
  pid: number;
  /** The default workspace, which is the one to use again after a restart. */
  workspace: Workspace;
  stop(): Promise<void>;
  /** `kill -9` */
  kill(): Promise<void>;
  /** An empty workspace, so that tests can share a server. */
  newWorkspace(name?: string): Promise<Workspace>;
}

/** Starts the built server in a process of its own. */
export async function startServer(options: LocalOptions = {}): Promise<TestServer> {
  const { url, token, pid, close } = await startLocal(options);
  const { id, name } = await new Workspace(url, token, "", "").call("GET", "/v1/workspace");
  const workspace = new Workspace(url, token, id, name);
  return {
    url,
    token,
    pid,
    workspace,
    stop: close,
    kill() {
      process.kill(pid, "SIGKILL");
      return close();
    },
    async newWorkspace(name = `test_${randomBytes(6).toString("hex")}`) {
      const created = await workspace.call("POST", "/v1/workspaces", { form: { name } });
      return new Workspace(url, created.token, created.id, name);
    },
  };
}
