import { parseDatafile } from "../../sdk/datafile";
import type { Store } from "../storage/store";
import { catalogOf, type Catalog, type DeployedResource } from "../workspace/catalog";
import { isoTimestamp } from "../workspace/stamps";
import type { DeploymentRecord } from "./deployment";
import { NO_CHANGES } from "./project/changes";
import { resolveSecrets } from "./project/resolve-secrets";

interface History {
  readonly liveId: string;
  /** Oldest first. */
  readonly records: readonly DeploymentRecord[];
}

/** Files are kept as text, and parsed again at each start. */
interface StoredCatalog {
  readonly connected: boolean;
  readonly resources: readonly Omit<DeployedResource, "model">[];
}

export type Draft = Pick<DeploymentRecord, "method" | "autoPromote" | "changes" | "remarks">;

const HISTORY_KEY = "deployments";
const CATALOG_PREFIX = "deployment-";
const MAX_RECORDS = 200;

/** The durable account of a workspace's deployments. Which one is live changes in a single write. */
export class Ledger {
  private history: History;

  constructor(private readonly store: Store) {
    const first = newRecord("0", "data_ready", {
      method: "deploy",
      autoPromote: false,
      changes: NO_CHANGES,
      remarks: [],
    });
    this.history = store.get<History>(HISTORY_KEY) ?? { liveId: first.id, records: [first] };
  }

  get liveId(): string {
    return this.history.liveId;
  }

  get records(): readonly DeploymentRecord[] {
    return this.history.records;
  }

  /** The one deployment that may exist beside the live one: on its way in, parked, or on its way out. */
  get other(): DeploymentRecord | undefined {
    return this.records.find(({ id, status }) => id !== this.liveId && status !== "deleted");
  }

  get(id: string): DeploymentRecord | undefined {
    return this.records.find((record) => record.id === id);
  }

  /** The record that the next deployment would have. */
  next(draft: Draft): DeploymentRecord {
    return newRecord(String(Number(this.records.at(-1)?.id) + 1), "calculating", draft);
  }

  add(record: DeploymentRecord): void {
    const recent = this.records.filter(({ id }, index, all) => id === this.liveId || index > all.length - MAX_RECORDS);
    this.save({ liveId: this.liveId, records: [...recent, record] });
  }

  update(id: string, change: Partial<Pick<DeploymentRecord, "status" | "errors">>): void {
    this.save({ liveId: this.liveId, records: this.changed(id, change) });
    if (change.status === "deleted") this.store.delete(CATALOG_PREFIX + id);
  }

  /** The moment of promotion. */
  setLive(id: string): void {
    this.save({ liveId: id, records: this.changed(id, { status: "data_ready" }) });
  }

  saveCatalog(id: string, { connected, resources }: Catalog): void {
    const stored = resources.map((resource) => ({ ...resource, model: undefined }));
    this.store.set(CATALOG_PREFIX + id, { connected, resources: stored });
  }

  loadCatalog(id: string): Catalog {
    const { connected, resources } = this.store.get<StoredCatalog>(CATALOG_PREFIX + id) ?? {
      connected: true,
      resources: [],
    };
    const revive = (stored: StoredCatalog["resources"][number]): DeployedResource => {
      const { model } = resolveSecrets(parseDatafile(stored), stored.secrets);
      return { ...stored, model } as DeployedResource;
    };
    return catalogOf(resources.map(revive), connected);
  }

  private changed(id: string, change: Partial<DeploymentRecord>): DeploymentRecord[] {
    return this.records.map((record) =>
      record.id === id ? { ...record, ...change, updatedAt: isoTimestamp() } : record,
    );
  }

  private save(history: History): void {
    this.store.set(HISTORY_KEY, history);
    this.history = history;
  }
}

function newRecord(id: string, status: DeploymentRecord["status"], draft: Draft): DeploymentRecord {
  const now = isoTimestamp();
  return { id, status, createdAt: now, updatedAt: now, errors: [], ...draft };
}
