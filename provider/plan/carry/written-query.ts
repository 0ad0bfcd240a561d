import { kafkaMetaColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel } from "../../../sdk/schema/model";
import { quoteString } from "../../../sdk/schema/sql/quote";
import { conversionOf } from "../casts/conversion";
import { finding } from "../codes";
import type { Finding } from "../plan-types";
import { identifier } from "../sql/canonical-sql";
import { namesIn, replaceNames } from "../sql/column-names";
import { parseSelectList, withoutComments, type NamedItem, type SelectList } from "../sql/select-list";
import { typeOf, typeSpelling } from "../sql/type-spelling";
import { listed } from "../words";
import type { Carry, Migration } from "./carry-type";
import { columnsByName } from "./generated-query";
import { readCarry } from "./read-carry";

type Columns = ReadonlyMap<string, ColumnModel>;

function invalid(message: string): Finding {
  return finding("error", "invalidForwardQuery", `The forward query ${message}`);
}

function shapeProblems({ after, distinct }: SelectList): Finding[] {
  const clause = distinct ? "DISTINCT" : after.find(({ text }) => text !== ";")?.text.toUpperCase();
  if (clause === undefined) return [];
  return [invalid(`has a ${clause} clause. It is only a select list over the live table: no FROM, no WHERE.`)];
}

/** Every column that the list yields. An item of its own wins over the same name from `*`. */
function expand({ items }: SelectList, live: Columns): NamedItem[] {
  const explicit = new Set(items.map((item) => (item.kind === "column" ? item.name : undefined)));
  return items.flatMap((item) => {
    if (item.kind !== "star") return item.kind === "column" ? [item] : [];
    const names = [...live.keys()].filter((name) => !item.except.includes(name) && !explicit.has(name));
    return names.map(
      (name) => item.replace.find((r) => r.name === name) ?? { kind: "column", name, sql: identifier(name) },
    );
  });
}

function columnProblems(items: readonly NamedItem[], live: Columns, desired: Columns): Finding[] {
  const yielded = new Set(items.map(({ name }) => name));
  const missing = [...desired.keys()].filter((name) => !yielded.has(name));
  const unnamed = items.filter(({ name }) => name === undefined).map(({ sql }) => sql);
  const unknown = items.flatMap(({ name, sql }) => {
    const [read, ...others] = namesIn(sql);
    const isSimple = read !== undefined && others.length === 0 && !sql.includes("->") && !/\bFROM\b/i.test(sql);
    return isSimple && !live.has(read) && (read === name || !yielded.has(read)) ? [read] : [];
  });
  const stale = "If it is left over from an earlier change, remove it.";
  return [
    missing.length > 0 &&
      invalid(`does not yield ${listed(missing)}. It must yield every column of the new schema. ${stale}`),
    unnamed.length > 0 && invalid(`gives no name to ${listed(unnamed)}. Add AS and the column's name.`),
    unknown.length > 0 && invalid(`reads ${listed(unknown)}, which the live table does not have. ${stale}`),
  ].filter((problem) => problem !== false);
}

/** Kafka's meta columns are not the user's to list, so the ones that a query leaves out are added. */
function missingMeta(items: readonly NamedItem[], live: Columns, desired: DatasourceModel): NamedItem[] {
  return kafkaMetaColumns(desired.source)
    .filter((column) => !items.some(({ name }) => name === column.name))
    .map(({ name, type }) => ({
      kind: "column",
      name,
      sql: live.has(name) ? name : `defaultValueOfTypeName(${quoteString(typeSpelling(type))})`,
    }));
}

/** A query that cannot be read column by column is taken to copy each column that it can, so casts still count. */
function assumedCarries(live: Columns, desired: Columns): Carry[] {
  return [...desired.values()].flatMap((column): Carry[] => {
    const from = live.get(column.name);
    if (!from) return [];
    const sql = identifier(column.name);
    return [
      conversionOf(typeOf(from.type), typeOf(column.type))
        ? { column, sql, how: "copy", from }
        : { column, sql, how: "computed" },
    ];
  });
}

/** The columns that a hand-written query moves to a new name, as new name to live name. */
export function renamesIn(query: string, live: DatasourceModel, desired: DatasourceModel): Map<string, string> {
  const [before, after] = [columnsByName(live), columnsByName(desired)];
  const newNames = new Map<string, string>();
  for (const { column, from } of readMigration(query, live, desired).carries) {
    const moves = from && !before.has(column.name) && !after.has(from.name);
    if (moves && !newNames.has(from.name)) newNames.set(from.name, column.name);
  }
  return new Map([...newNames].map(([from, to]) => [to, from]));
}

/** Validates a hand-written forward query, and reads what it does to each column. */
export function readMigration(query: string, liveModel: DatasourceModel, desiredModel: DatasourceModel): Migration {
  const [live, desired] = [columnsByName(liveModel), columnsByName(desiredModel)];
  const assumed = { carries: assumedCarries(live, desired), forwardQuery: query };
  const list = parseSelectList(query);
  if (!list) return { ...assumed, findings: [invalid("must start with SELECT.")] };
  const shape = shapeProblems(list);
  const unreadable = list.before.length > 0 || list.items.some(({ kind }) => kind === "opaque");
  if (unreadable || shape.length > 0) return { ...assumed, findings: shape };

  const written = expand(list, live);
  const meta = missingMeta(written, live, desiredModel);
  const items = [...written, ...meta];
  const byName = new Map(items.map((item) => [item.name, item.sql]));
  const aliases = new Map(
    list.items.flatMap((item) => (item.kind === "column" ? [[item.name, item.sql] as const] : [])),
  );
  const carries = [...desired.values()].flatMap((column) => {
    // Another item's alias stands for that item's expression, even where a live column has the same name.
    const aliased = (name: string): string | undefined => {
      const sql = name === column.name ? undefined : aliases.get(name);
      return sql === undefined || sql === identifier(name) ? undefined : `(${sql})`;
    };
    const sql = byName.get(column.name);
    return sql === undefined ? [] : [readCarry(column, replaceNames(sql, aliased), live)];
  });
  const added = meta.map(({ name, sql }) => (sql === name ? sql : `${sql} AS ${name}`));
  const forwardQuery =
    added.length === 0 ? query : [withoutComments(query).replace(/[\s;,]+$/, ""), ...added].join(", ");
  return { carries, forwardQuery, findings: columnProblems(items, live, desired) };
}
