import type { IndexModel } from "../../schema/model";

const HEAD = /^([\p{L}\p{N}_]+)\s([\p{L}\p{N}_\s[\]"->]+)$/u;
const TAIL = /^\s+(\w+(?:\([\w\s*.,]+\))?)(?:\s+GRANULARITY\s+(\d+))?/;

/** Tinybird strips the optional word `INDEX` letter by letter, and so takes those capitals off a name as well. */
const INDEX_LETTERS = /^[INDEX]+/;

/** One line of `INDEXES`, as Tinybird reads it. */
export function readIndex(line: string): IndexModel | undefined {
  const [head = "", tail = "", ...more] = line.trim().replace(INDEX_LETTERS, "").trimStart().split("TYPE");
  const [, name, expr] = (/\s$/.test(head) && HEAD.exec(head.trimEnd())) || [];
  const [, type, granularity] = TAIL.exec(tail) ?? [];
  if (more.length > 0 || name === undefined || expr === undefined || type === undefined) return undefined;
  return { name, expr: expr.trim(), type, ...(granularity !== undefined && { granularity: Number(granularity) }) };
}

/** One line of `INDEXES`, or nothing when Tinybird would refuse it or read another index from it. */
export function writeIndex({ name, granularity, ...index }: IndexModel): string | undefined {
  const [expr, type] = [index.expr.trim().replace(/`([A-Za-z_]\w*)`/g, "$1"), index.type.trim().replace(/\(\)$/, "")];
  const words = [...(INDEX_LETTERS.test(name) ? ["INDEX"] : []), name, expr, "TYPE", type];
  const line = [...words, ...(granularity === undefined ? [] : ["GRANULARITY", granularity])].join(" ");
  const read = /[^\S \t]/.test(line) ? undefined : readIndex(line);
  const same = read?.name === name && read.expr === expr && read.type === type && read.granularity === granularity;
  return same ? line : undefined;
}
