import { randomUUID } from "node:crypto";
import type { Engine, Insert } from "../engine/engine";
import type { JsonValue } from "../../sdk/schema/model";
import type { Store } from "../storage/store";

interface Batch {
  readonly id: string;
  readonly inserts: readonly Insert[];
  readonly position: JsonValue;
}

interface Stream {
  readonly position?: JsonValue;
  /** Written down before its first insert, and cleared after its last. */
  readonly pending?: Batch;
}

const KEY_PREFIX = "stream-";

/**
 * Exactly-once writes for a stream that can be read again from a position, such as a Kafka topic. A batch that a kill
 * interrupted is finished at the next start, before anything else; ClickHouse skips the blocks it already has.
 */
export class Batches {
  constructor(
    private readonly engine: Engine,
    private readonly store: Store,
  ) {}

  /** The position of the stream's last stored batch. */
  position<Position extends JsonValue>(stream: string): Position | undefined {
    return this.store.get<Stream>(KEY_PREFIX + stream)?.position as Position | undefined;
  }

  /**
   * Stores rows and the position after them as one step. Call it inside `workspace.append`, one batch per stream at a
   * time. If it rejects, the position stays, and the rows may be stored in part; a retry with the same `id`
   * stores only the rest.
   */
  async commit(
    stream: string,
    inserts: readonly Insert[],
    position: JsonValue,
    id: string = randomUUID(),
  ): Promise<void> {
    const key = KEY_PREFIX + stream;
    this.store.set(key, { position: this.position(stream), pending: { id, inserts, position } });
    await this.finish(key);
  }

  /** Finishes interrupted batches. Returns the failures. */
  async recover(): Promise<unknown[]> {
    const results = await Promise.allSettled(this.store.keys(KEY_PREFIX).map((key) => this.finish(key)));
    return results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
  }

  private async finish(key: string): Promise<void> {
    const { pending, position: before } = this.store.get<Stream>(key) ?? {};
    if (!pending) return;
    let position = before;
    try {
      for (const [index, insert] of pending.inserts.entries()) {
        const settings = { ...insert.settings, ...deduplicated(`${pending.id}-${index}`) };
        await this.engine.insert({ ...insert, settings });
      }
      position = pending.position;
    } finally {
      this.store.set(key, { position });
    }
  }
}

function deduplicated(token: string): Insert["settings"] {
  return {
    deduplicate_insert: "enable",
    deduplicate_insert_select: "enable_even_for_bad_queries",
    deduplicate_blocks_in_dependent_materialized_views: 1,
    insert_deduplication_token: token,
  };
}
