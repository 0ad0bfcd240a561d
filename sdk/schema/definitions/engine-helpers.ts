import type { EngineModel } from "../model";
import { quoteString } from "../sql/quote";
import type { BaseMergeTreeConfig, EngineConfig, MergeTreeEngineConfig } from "./engines";

/** The directive behind each option of an engine, in the order that a datafile has them. */
export const ENGINE_DIRECTIVES = {
  partitionKey: "ENGINE_PARTITION_KEY",
  sortingKey: "ENGINE_SORTING_KEY",
  primaryKey: "ENGINE_PRIMARY_KEY",
  samplingKey: "ENGINE_SAMPLING_KEY",
  ttl: "ENGINE_TTL",
  ver: "ENGINE_VER",
  isDeleted: "ENGINE_IS_DELETED",
  sign: "ENGINE_SIGN",
  version: "ENGINE_VERSION",
  columns: "ENGINE_COLUMNS",
  settings: "ENGINE_SETTINGS",
} as const satisfies Record<Exclude<keyof EngineModel, "type">, string>;

export type EngineOption = keyof typeof ENGINE_DIRECTIVES;

export const ENGINE_OPTIONS = Object.keys(ENGINE_DIRECTIVES) as readonly EngineOption[];

function textOf(value: BaseMergeTreeConfig["settings" | "sortingKey"]): string {
  if (typeof value !== "object") return value?.trim() ?? "";
  if (Array.isArray(value)) return value.join(", ");
  const spell = (setting: unknown): unknown => (typeof setting === "string" ? quoteString(setting) : setting);
  return Object.entries(value)
    .map(([name, setting]) => `${name}=${spell(setting)}`)
    .join(", ");
}

/** An engine with each option as SQL text. An option of another engine is kept, for validation to name. */
export function engineModel(config: EngineConfig): EngineModel {
  const options = ENGINE_OPTIONS.map((option) => [option, textOf(Reflect.get(config, option))] as const);
  return { type: config.type, ...Object.fromEntries(options.filter(([, text]) => text !== "")) };
}

/** The sorting key as a list. */
export function getSortingKey(config: MergeTreeEngineConfig): readonly string[] {
  return [config.sortingKey ?? []].flat();
}

/** The primary key as a list, which is the sorting key unless it is given. */
export function getPrimaryKey(config: MergeTreeEngineConfig): readonly string[] {
  return config.primaryKey ? [config.primaryKey].flat() : getSortingKey(config);
}

/** The `ENGINE` lines of a datafile. */
export function getEngineClause(config: EngineConfig): string {
  if (config.type === "Null") return "ENGINE Null";
  const model = engineModel(config);
  const lines = ENGINE_OPTIONS.flatMap((option) =>
    model[option] ? `${ENGINE_DIRECTIVES[option]} "${model[option]}"` : [],
  );
  return [`ENGINE "${config.type}"`, ...lines].join("\n");
}
