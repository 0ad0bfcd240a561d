import { createHash } from "node:crypto";
import { secretReferences } from "../../sdk/schema/secret";
import type { Workspace } from "../workspace/workspace";
import type { Remark } from "./feedback";
import type { Prepared, Proposal } from "./prepare";
import type { Changes } from "./project/changes";

export interface PassedCheck {
  readonly key: string;
  readonly changes: Changes;
  readonly prepared: Prepared;
  readonly remarks: readonly Remark[];
}

const KEEP_MS = 120_000;

/**
 * Clients check a project and then deploy it. The empty tables of the last check that passed are kept for a while, out
 * of every request's sight, so that the same project is not tried on ClickHouse twice.
 */
export class LastCheck {
  private kept: PassedCheck | undefined;
  private timer: NodeJS.Timeout | undefined;
  private dropping: Promise<void> = Promise.resolve();

  /** @param drop Never rejects. */
  constructor(private readonly drop: (tables: readonly string[]) => Promise<void>) {}

  /** Hands the check over with its tables, if it is the one asked for. Any other is given up. */
  take(key?: string): PassedCheck | undefined {
    const { kept } = this;
    this.kept = undefined;
    clearTimeout(this.timer);
    if (!kept || kept.key === key) return kept;
    this.dropping = this.dropping.then(() => this.drop(kept.prepared.tables));
    return undefined;
  }

  keep(check: PassedCheck): void {
    this.take();
    this.kept = check;
    this.timer = setTimeout(() => this.take(), KEEP_MS).unref();
  }

  /** What is still kept goes with the database, or at the next start. */
  close(): Promise<void> {
    clearTimeout(this.timer);
    return this.dropping;
  }
}

/** A digest of everything that the outcome of a check depends on. */
export function keyOfProposal(workspace: Workspace, { upload, method, destructive, connected }: Proposal): string {
  const secrets = workspace.secrets.values();
  const files = upload.files.map(({ path, text }) => [
    path,
    text,
    secretReferences(text).map(({ name }) => secrets[name]),
  ]);
  const shared = [...workspace.shared()].map(([name, { datasource }]) => [name, datasource.table]);
  const neighbours = workspace.server.workspaces.namesUnder(undefined);
  const parts = [
    workspace.deployments.live.id,
    method,
    destructive,
    connected,
    files,
    upload.vendored,
    shared,
    neighbours,
  ];
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}
