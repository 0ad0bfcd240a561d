import { randomUUID } from "node:crypto";
import { databaseOf, isWorkspaceDatabase } from "../engine/table-names";
import { HttpError } from "../http/http-error";
import type { Server } from "../server";
import { timestamp } from "./stamps";
import { Workspace, type WorkspaceRecord } from "./workspace";

/** The same on every start, so that a stack made against one server recognises the next. */
const DEFAULT_WORKSPACE = { id: "7b1e0c52-3f6a-4d18-9a77-10ca1d3fa017", name: "Tinybird_Local_Testing" };
const KEY = "workspaces";

/** Every workspace and branch of a server. */
export class Workspaces {
  private readonly byId = new Map<string, Workspace>();
  /** Those being created. They hold their name, and cannot be reached yet. */
  private readonly pending = new Set<WorkspaceRecord>();

  constructor(private readonly server: Server) {}

  /** The workspace that `/tokens` gives access to. */
  get default(): Workspace {
    const workspace = this.get(DEFAULT_WORKSPACE.id);
    if (!workspace) throw new Error("The server has not been opened.");
    return workspace;
  }

  get(id: string): Workspace | undefined {
    return this.byId.get(id);
  }

  /** Oldest first. */
  all(): Workspace[] {
    return [...this.byId.values()];
  }

  /** Those that are not branches. */
  mains(): Workspace[] {
    return this.all().filter((workspace) => workspace.record.main === undefined);
  }

  branchesOf(parent: Workspace): Workspace[] {
    return this.all().filter((workspace) => workspace.record.main === parent.id);
  }

  /** The names taken among the branches of `main`, or among main workspaces. */
  namesUnder(main: string | undefined): string[] {
    const records = [...this.all().map(({ record }) => record), ...this.pending];
    return records.filter((record) => record.main === main).map(({ name }) => name);
  }

  /** Opens what the data folder holds, and takes up the work that was under way. */
  async open(): Promise<void> {
    const records = this.server.folder.store.get<WorkspaceRecord[]>(KEY) ?? [
      { ...DEFAULT_WORKSPACE, createdAt: timestamp() },
    ];
    await this.dropAllBut(records.map(({ id }) => id));
    for (const record of records) this.byId.set(record.id, this.instantiate(record));
    this.save();
    for (const workspace of this.all()) await workspace.open();
    for (const workspace of this.all()) {
      workspace.announceLive();
      workspace.deployments.resume();
    }
  }

  /** Takes the name at once. The workspace appears when `fill` has finished, or not at all. */
  async create(
    place: { readonly id?: string; readonly name: string; readonly main?: string },
    fill?: (workspace: Workspace) => Promise<void>,
  ): Promise<Workspace> {
    const record = { ...place, id: place.id ?? randomUUID(), createdAt: timestamp() };
    const workspace = this.instantiate(record);
    this.pending.add(record);
    try {
      await workspace.open();
      await fill?.(workspace);
      if (record.main !== undefined && !this.get(record.main)) throw new HttpError(404, "The workspace was deleted.");
    } catch (error) {
      await this.erase(workspace);
      throw error;
    } finally {
      this.pending.delete(record);
    }
    this.byId.set(record.id, workspace);
    this.save();
    workspace.announceLive();
    return workspace;
  }

  /** Deletes a workspace with its rows and its branches. */
  async delete(workspace: Workspace): Promise<void> {
    const doomed = [...this.branchesOf(workspace), workspace];
    for (const { id } of doomed) this.byId.delete(id);
    this.save();
    for (const each of doomed) {
      await each.close();
      await this.erase(each);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.all().map((workspace) => workspace.close()));
  }

  private instantiate(record: WorkspaceRecord): Workspace {
    return new Workspace(this.server, record, this.server.folder.workspaceStore(record.id));
  }

  private save(): void {
    this.server.folder.store.set(
      KEY,
      this.all().map(({ record }) => record),
    );
  }

  private async erase(workspace: Workspace): Promise<void> {
    workspace.store.destroy();
    await workspace.tables.dropDatabase();
  }

  private async dropAllBut(ids: readonly string[]): Promise<void> {
    this.server.folder.keepOnly(ids);
    const kept = new Set(ids.map(databaseOf));
    for (const { name } of await this.server.engine.rows<{ name: string }>("SELECT name FROM system.databases")) {
      if (isWorkspaceDatabase(name) && !kept.has(name)) await this.server.engine.query(`DROP DATABASE ${name}`);
    }
  }
}
