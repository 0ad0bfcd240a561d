/** What every engine of the MergeTree family takes. */
export interface BaseMergeTreeConfig {
  /**
   * The columns or expressions that rows are sorted by. Put first what queries filter on most.
   * @example ["tenant_id", "timestamp"]
   */
  readonly sortingKey?: string | readonly string[];
  /**
   * The expression that splits the table into parts.
   * @example "toYYYYMM(timestamp)"
   */
  readonly partitionKey?: string;
  /**
   * The leading part of the sorting key that the index holds.
   * @default the sorting key
   */
  readonly primaryKey?: string | readonly string[];
  /** The expression that `SAMPLE` uses. It must be in the primary key. */
  readonly samplingKey?: string;
  /**
   * When a row is deleted.
   * @example "timestamp + INTERVAL 90 DAY"
   */
  readonly ttl?: string;
  /**
   * ClickHouse's table settings, by name or as SQL text.
   * @example { index_granularity: 8192 }
   */
  readonly settings?: Readonly<Record<string, string | number | boolean>> | string;
}

export interface MergeTreeConfig extends BaseMergeTreeConfig {
  readonly type: "MergeTree";
}

export interface ReplacingMergeTreeConfig extends BaseMergeTreeConfig {
  readonly type: "ReplacingMergeTree";
  /**
   * The column whose highest value marks the row to keep.
   * @default the row inserted last is kept
   */
  readonly ver?: string;
  /** A `UInt8` column that is 1 in a row that stands for a deletion. It needs `ver`. */
  readonly isDeleted?: string;
}

export interface SummingMergeTreeConfig extends BaseMergeTreeConfig {
  readonly type: "SummingMergeTree";
  /**
   * The columns to add up.
   * @default every numeric column outside the sorting key
   */
  readonly columns?: readonly string[];
}

export interface AggregatingMergeTreeConfig extends BaseMergeTreeConfig {
  readonly type: "AggregatingMergeTree";
}

export interface CollapsingMergeTreeConfig extends BaseMergeTreeConfig {
  readonly type: "CollapsingMergeTree";
  /** An `Int8` column: 1 in a row that holds a state, -1 in a row that cancels one. */
  readonly sign: string;
}

export interface VersionedCollapsingMergeTreeConfig extends BaseMergeTreeConfig {
  readonly type: "VersionedCollapsingMergeTree";
  /** An `Int8` column: 1 in a row that holds a state, -1 in a row that cancels one. */
  readonly sign: string;
  /** The column that pairs a state with its cancellation, whatever order they arrive in. */
  readonly version: string;
}

export interface NullEngineConfig {
  readonly type: "Null";
}

export type MergeTreeEngineConfig =
  | MergeTreeConfig
  | ReplacingMergeTreeConfig
  | SummingMergeTreeConfig
  | AggregatingMergeTreeConfig
  | CollapsingMergeTreeConfig
  | VersionedCollapsingMergeTreeConfig;

export type EngineConfig = MergeTreeEngineConfig | NullEngineConfig;

/** The builders of table engines. */
export interface Engines {
  /** Keeps every row. */
  mergeTree(config?: BaseMergeTreeConfig): MergeTreeConfig;
  /** Keeps one row for each sorting key, once parts merge. Read it with `FINAL`. */
  replacingMergeTree(config: Omit<ReplacingMergeTreeConfig, "type">): ReplacingMergeTreeConfig;
  /** Adds up the rows of each sorting key. */
  summingMergeTree(config?: Omit<SummingMergeTreeConfig, "type">): SummingMergeTreeConfig;
  /** Combines the aggregate states of each sorting key. The usual target of a materialized view. */
  aggregatingMergeTree(config?: BaseMergeTreeConfig): AggregatingMergeTreeConfig;
  /** Drops pairs of rows whose signs cancel. */
  collapsingMergeTree(config: Omit<CollapsingMergeTreeConfig, "type">): CollapsingMergeTreeConfig;
  /** Drops pairs of rows of one version whose signs cancel. */
  versionedCollapsingMergeTree(
    config: Omit<VersionedCollapsingMergeTreeConfig, "type">,
  ): VersionedCollapsingMergeTreeConfig;
  /** Stores nothing. Rows still reach the materialized views that read it. */
  null(): NullEngineConfig;
}

function builder<TType extends string>(type: TType) {
  return <TConfig>(config?: TConfig): TConfig & { type: TType } => Object.freeze({ ...config, type }) as never;
}

/**
 * Table engines, for a datasource's `engine`.
 * @example engine.mergeTree({ sortingKey: ["tenant_id", "timestamp"], ttl: "timestamp + INTERVAL 90 DAY" })
 */
export const engine: Engines = Object.freeze({
  mergeTree: builder("MergeTree"),
  replacingMergeTree: builder("ReplacingMergeTree"),
  summingMergeTree: builder("SummingMergeTree"),
  aggregatingMergeTree: builder("AggregatingMergeTree"),
  collapsingMergeTree: builder("CollapsingMergeTree"),
  versionedCollapsingMergeTree: builder("VersionedCollapsingMergeTree"),
  null: builder("Null"),
});
