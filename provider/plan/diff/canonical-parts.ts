import { CLASSIC_PREFIX } from "../../../sdk/datafile/syntax/kept-directives";
import { normalizeSetting } from "../../../sdk/schema/connection-settings";
import type {
  ColumnModel,
  ConnectionModel,
  EngineModel,
  IndexModel,
  PipeRole,
  RawDirective,
  SourceModel,
  TokenGrant,
} from "../../../sdk/schema/model";
import { secret, splitSecrets } from "../../../sdk/schema/secret";
import { unquote } from "../../../sdk/schema/sql/quote";
import { splitTopLevel } from "../../../sdk/schema/sql/tokenize";
import { canonicalExpression, canonicalKey } from "../sql/canonical-expression";
import { canonicalSql } from "../sql/canonical-sql";
import { canonicalTtl } from "../sql/ttl";
import { typeSpelling } from "../sql/type-spelling";

/** The parts of something by name, each without its spelling. An empty text means absent, or at its default. */
export type Fields<Name extends string = string> = Readonly<Record<Name, string>>;

/** Settings that Tinybird may add to a table by itself, with the values it gives them. */
const ADDED_SETTINGS = new Set(["ttl_only_drop_parts=1", "merge_with_ttl_timeout=1800"]);
const DEFAULT_SETTING = "index_granularity=8192";
const DEFAULT_CODEC_LEVELS = /\b(ZSTD) \( 1 \)|\b(LZ4HC) \( [09] \)/g;
const SETTING_ALIASES: ReadonlyMap<string, string> = new Map([
  ["GCS_ACCESS_ID", "GCS_HMAC_ACCESS_ID"],
  ["GCS_SECRET", "GCS_HMAC_SECRET"],
]);

function canonicalText(text: string): string {
  return text.trim().replace(/\s+/g, " ");
}

/** Prose, whatever its line breaks and indentation. Tinybird drops the lines that start with `#`. */
export function canonicalDescription(text: string | undefined): string {
  return canonicalText((text ?? "").replace(/^[ \t]*#.*$/gm, ""));
}

/** A directive's value, however its secret references are written. */
export function canonicalValue(value: string | number | boolean | undefined): string {
  const parts = splitSecrets(value === undefined || value === false ? "" : String(value));
  return canonicalText(
    parts.map((part) => (typeof part === "string" ? part : secret(part.name, part.default))).join(""),
  );
}

/** A list whose order and repeats mean nothing. */
export function canonicalSet(items: readonly string[]): string {
  return [...new Set(items.map(canonicalText))].sort().join(", ");
}

export function canonicalGrants(grants: readonly TokenGrant[]): string {
  return canonicalSet(grants.map(({ token, scope }) => `${token} ${scope}`));
}

/** What is kept of Classic is rendered as a comment, which Tinybird does not apply. */
export function canonicalDirectives(directives: readonly RawDirective[]): string {
  const applied = directives.filter(({ name }) => !name.startsWith(CLASSIC_PREFIX));
  return canonicalSet(applied.map(({ name, value }) => `${name.toUpperCase()} ${canonicalValue(value)}`));
}

function settingsOf(engine: EngineModel): string[] {
  const setting = (item: string): string => {
    const [name = "", ...rest] = item.split("=");
    const value = unquote(rest.join("=").trim());
    return `${name.trim()}=${/^(true|false)$/i.test(value) ? Number(/^t/i.test(value)) : value}`;
  };
  return splitTopLevel(engine.settings ?? "")
    .map(setting)
    .filter((item) => item !== DEFAULT_SETTING);
}

/** Whether `desired` asks for a setting that Tinybird may add by itself, and `live` does not have it. */
export function lacksStatedSetting(live: EngineModel, desired: EngineModel): boolean {
  return settingsOf(desired).some((item) => ADDED_SETTINGS.has(item) && !settingsOf(live).includes(item));
}

export function engineFields(engine: EngineModel): Fields<keyof EngineModel> {
  const sortingKey = canonicalKey(engine.sortingKey);
  const primaryKey = canonicalKey(engine.primaryKey);
  return {
    type: engine.type,
    sortingKey: sortingKey || primaryKey,
    partitionKey: canonicalKey(engine.partitionKey),
    primaryKey: primaryKey === (sortingKey || primaryKey) ? "" : primaryKey,
    samplingKey: canonicalKey(engine.samplingKey),
    ttl: canonicalTtl(engine.ttl),
    settings: canonicalSet(settingsOf(engine).filter((item) => !ADDED_SETTINGS.has(item))),
    ver: canonicalKey(engine.ver),
    isDeleted: canonicalKey(engine.isDeleted),
    sign: canonicalKey(engine.sign),
    version: canonicalKey(engine.version),
    columns: canonicalSet(splitTopLevel(canonicalKey(engine.columns))),
  };
}

export type ColumnField = "type" | "default" | "codec" | "jsonPath";

/** Tinybird's TypeScript SDK reads an array from `$.tags`, and a datafile from `$.tags[:]`. Both are the whole array. */
function canonicalPath({ jsonPath = "", type }: ColumnModel): string {
  const path = jsonPath.trim();
  return path.length > 1 && !path.includes("[:]") && typeSpelling(type).startsWith("Array(") ? `${path}[:]` : path;
}

export function columnFields(column: ColumnModel): Fields<ColumnField> {
  const fallback = column.default === undefined ? "" : canonicalExpression(column.default);
  const codec = column.codec === undefined ? "" : canonicalSql(column.codec).toUpperCase();
  return {
    type: typeSpelling(column.type),
    default: fallback === "NULL" ? "" : fallback,
    // ClickHouse writes out the level of ZSTD, and the width that Delta and Gorilla take from the type.
    codec: codec.replace(DEFAULT_CODEC_LEVELS, "$1$2").replace(/\b(DELTA|DOUBLEDELTA|GORILLA) \( \d \)/g, "$1"),
    jsonPath: canonicalPath(column),
  };
}

export function canonicalIndex({ name, expr, type, granularity }: IndexModel): string {
  return `${name} ${canonicalKey(expr)} ${canonicalExpression(type).replace(/\(\)$/, "")} ${granularity ?? 1}`;
}

/** Every option that is set to something other than its default, by name. */
function optionFields(options: object, defaults: Fields): Fields {
  const entries = Object.entries(options).map(([name, value]) => [name, canonicalValue(value)] as const);
  const given = entries.filter(([name, value]) => value !== "" && value !== defaults[name]);
  return Object.fromEntries(given.sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function sourceFields(source: SourceModel | undefined): Fields {
  return optionFields(source ?? {}, { autoOffsetReset: "latest" });
}

export function roleFields(role: PipeRole): Fields {
  // Forward has no cache directive, so the option is only a comment in the datafile.
  if (role.kind === "endpoint") return { kind: role.kind };
  const options = role.kind === "sink" ? { ...role.export, ...role, export: role.export.kind } : role;
  return optionFields(options, { schedule: "@on-demand", mode: "append" });
}

export function connectionFields({ settings, type }: ConnectionModel): Fields {
  const named = Object.entries(settings).map(
    ([name, value]) => [name.toUpperCase(), normalizeSetting(name.toUpperCase(), value)] as const,
  );
  const resolved = Object.fromEntries(named.map(([name, value]) => [SETTING_ALIASES.get(name) ?? name, value]));
  return optionFields({ ...resolved, TYPE: type.toLowerCase() }, { KAFKA_SECURITY_PROTOCOL: "SASL_SSL" });
}

/** The names whose values differ. */
export function changedFields<Name extends string>(before: Fields<Name>, after: Fields<Name>): Name[] {
  const names = new Set([...Object.keys(before), ...Object.keys(after)] as Name[]);
  return [...names].filter((name) => before[name] !== after[name]);
}
