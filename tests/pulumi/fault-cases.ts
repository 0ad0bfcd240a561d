import type { Fault, LoggedRequest } from "../support/fault-proxy";
import type { Running } from "../support/pulumi";
import { ok, program } from "./programs";
import { type Bench, secretNames, type Setting } from "./workspaces";

export const FAULTS = ["429", "500", "500 after", "reset before", "reset after", "kill before", "kill after"] as const;
export type FaultName = (typeof FAULTS)[number];

function inject(name: FaultName, running: Running): Fault {
  const faults: Record<FaultName, Fault> = {
    "429": { status: 429, headers: { "retry-after": "1" } },
    "500": { status: 500 },
    "500 after": { status: 500, after: true },
    "reset before": "reset-before",
    "reset after": "reset-after",
    // Rejecting keeps the request from the server.
    "kill before": { before: () => running.kill().then(() => Promise.reject(new Error("killed"))) },
    "kill after": { after: () => running.kill() },
  };
  return faults[name];
}

/** A request without what differs between runs, such as `DELETE /v1/deployments/:id`. */
export function shapeOf({ method, path }: LoggedRequest): string {
  return `${method} ${path
    .replace(/\/\d+(?=\/|$)/, "/:id")
    .replace(/pulumi_note_\w+/, ":note")
    .replace(/added_\d+/, "added")}`;
}

/** A stack whose every `up` rewrites a table with rows in it and adds a datasource, so that faults can be tried in turn. */
export class Rewrites {
  private round = 0;
  private rows = 0;

  private constructor(readonly setting: Setting) {}

  static async start(bench: Bench): Promise<Rewrites> {
    const rewrites = new Rewrites(await bench.setUp(program()));
    await ok(rewrites.setting.stack.up());
    return rewrites;
  }

  private get type(): string {
    return this.round % 2 === 1 ? "Int64" : "Int32";
  }

  private async next(): Promise<void> {
    const { stack, workspace, proxy } = this.setting;
    this.round++;
    await workspace.ingest(
      "events",
      Array.from({ length: 20 }, () => ({ id: this.rows++, page: "/" })),
    );
    // Each round creates an endpoint and removes the last round's, so that ownership is at stake as well.
    const definitions = `const added = endpoint("added_${this.round}", "SELECT 1 AS one");`;
    stack.setProgram(
      program({ id: `t.${this.type.toLowerCase()}()`, definitions, args: "pipes: { topPages, added }" }),
    );
    proxy.log.length = 0;
  }

  /** The requests of an undisturbed `up`. */
  async rehearse(): Promise<string[]> {
    await this.next();
    await ok(this.setting.stack.up());
    return this.setting.proxy.log.map(shapeOf);
  }

  /** Runs an `up` with a fault at the nth request of a shape, and tells whether that request came. */
  async disturb(fault: FaultName, shape: string, nth = 1): Promise<boolean> {
    const { stack, proxy } = this.setting;
    await this.next();
    const running = stack.start(["up", "--yes", "--skip-preview"]);
    let seen = 0;
    proxy.intercept((request) => (shapeOf(request) === shape && ++seen === nth ? inject(fault, running) : undefined));
    const { code } = await running.done;
    proxy.intercept();
    // A killed engine leaves its lock on the stack, which Pulumi's own command clears.
    if (code === null) await ok(stack.run(["cancel", "--yes"]));
    if (code !== 0) await ok(stack.up());
    return seen >= nth;
  }

  /** The change is live, every row is there exactly once, and nothing of ours is left lying around. */
  async expectConverged(): Promise<void> {
    const { workspace } = this.setting;
    const found = await workspace.sql(
      "SELECT count() AS rows, uniqExact(id) AS ids, toTypeName(any(id)) AS type FROM events",
    );
    expect(found).toEqual([{ rows: this.rows, ids: this.rows, type: this.type }]);
    const { pipes } = await workspace.call("GET", "/v0/pipes");
    expect(pipes.map(({ name }: { name: string }) => name).sort()).toEqual([`added_${this.round}`, "top_pages"]);
    expect(await workspace.deployments()).toMatchObject([{ live: true }]);
    expect(await secretNames(workspace)).toEqual([]);
  }
}
