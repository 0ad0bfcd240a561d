import { setTimeout as sleep } from "node:timers/promises";
import { type Json, startServer, type TestServer, type Workspace } from "../support/local-server";

/** A datasource's text. Each column is `name Type [DEFAULT x]`, and reads the key of its name unless it has a path. */
export function datasource(columns: string[], more = ""): string {
  const withPath = (column: string) =>
    column.includes("`json:") ? column : `${column} \`json:$.${column.split(" ")[0]}\``;
  return `SCHEMA >\n${columns.map((column) => `    ${withPath(column)}`).join(",\n")}\n\n${more}\n`;
}

/** A pipe's text, with one node. */
export function pipe(sql: string, more = ""): string {
  return `NODE result\nSQL >\n    ${sql.replaceAll("\n", "\n    ")}\n\n${more}\n`;
}

/** Gives a function that deploys a project to a new workspace of a server that the file's tests share. */
export function useServer(): (files: Record<string, string>) => Promise<Workspace> {
  let server: TestServer;
  beforeAll(async () => void (server = await startServer()));
  afterAll(() => server.stop());
  return async (files) => {
    const workspace = await server.newWorkspace();
    await workspace.deploy(files);
    return workspace;
  };
}

/** Retries a check until it passes. */
export async function eventually<Result>(check: () => Promise<Result>, timeoutMs = 120_000): Promise<Result> {
  for (const deadline = Date.now() + timeoutMs; ; await sleep(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A job, once it has ended. */
export function finishedJob(workspace: Workspace, id: string): Promise<Json> {
  return eventually(async () => {
    const job = await workspace.call("GET", `/v0/jobs/${id}`);
    expect(["done", "error", "cancelled"]).toContain(job.status);
    return job;
  });
}

/** The first column of a query. */
export async function valuesOf(workspace: Workspace, sql: string): Promise<Json[]> {
  return (await workspace.sql(sql)).map((row) => Object.values(row)[0]);
}

/** The value of a token that a datafile declares. */
export async function tokenNamed(workspace: Workspace, name: string): Promise<string> {
  return (await workspace.call("GET", `/v0/tokens/${name}`)).token;
}
