import type { OutputColumnModel } from "../../schema/model";
import { formatType, isNullable, unwrapType, type ColumnType } from "../../schema/sql/column-type";
import { readType } from "../../schema/validate/column-type";

/** One row of ClickHouse's answer to `DESCRIBE`. */
export interface DescribedColumn {
  readonly name: string;
  readonly type: string;
}

/** Kinds that read as the same TypeScript type, from the narrowest. */
const FAMILIES: readonly (readonly ColumnType["kind"][])[] = [
  ["integer", "decimal", "float"],
  ["date", "date32", "dateTime", "dateTime64", "enum", "fixedString", "uuid", "ipv4", "ipv6", "string"],
];

function wider(a: ColumnType | undefined, b: ColumnType): ColumnType | undefined {
  if (a === undefined || formatType(a) === formatType(b)) return a;
  if (a.kind === "integer" && b.kind === "integer") {
    return { kind: "integer", signed: a.signed || b.signed, bits: a.bits > b.bits ? a.bits : b.bits };
  }
  if (a.kind === "enum" && b.kind === "enum") return { kind: "string" };
  const family = FAMILIES.find((kinds) => kinds.includes(a.kind) && kinds.includes(b.kind));
  return family && (family.indexOf(a.kind) > family.indexOf(b.kind) ? a : b);
}

/** A type that holds the values of all of these. `Nothing` is the type of a bare NULL, and tells nothing. */
function commonType(texts: readonly string[]): string | undefined {
  const types = [...new Set(texts)].map(readType);
  if (!types.every((type) => typeof type !== "string")) return undefined;
  const [first, ...others] = types.map(unwrapType).filter((type) => !/\bNothing\b/.test(formatType(type)));
  if (first && types.length === 1) return texts[0];
  const common = others.reduce<ColumnType | undefined>(wider, first);
  return common && formatType(types.some(isNullable) ? { kind: "nullable", inner: common } : common);
}

/** The columns of several renderings of one pipe. A column that some of them lack is optional. */
export function mergeColumns(results: readonly (readonly DescribedColumn[])[]): OutputColumnModel[] {
  const names = new Set(results.flatMap((columns) => columns.map(({ name }) => name)));
  return [...names].map((name) => {
    const found = results.flatMap((columns) => columns.find((column) => column.name === name)?.type ?? []);
    const type = commonType(found);
    return {
      name,
      ...(type !== undefined && { type }),
      ...(found.length < results.length && { optional: true as const }),
    };
  });
}
