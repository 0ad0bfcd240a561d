import { significantTokens, splitTopLevel } from "../../../sdk/schema/sql/tokenize";
import { canonicalExpression, printExpression } from "./canonical-expression";
import { canonicalSql } from "./canonical-sql";
import { parseExpression, type Expression } from "./expression";
import { UNIT_SECONDS } from "./interval";

/** One comma-separated part of a TTL. */
export interface TtlRule {
  /** When a row expires, as written. */
  readonly expiry: string;
  readonly condition?: string;
  /** `GROUP BY ...`, `TO VOLUME ...` or `RECOMPRESS ...`. Absent when the rule deletes. */
  readonly action?: string;
}

/** How long a rule keeps a row. */
export interface Lifetime {
  /** The canonical moment that it counts from. */
  readonly since: string;
  readonly seconds: number;
  /** The period whose start that moment is rounded down to, as `toDate(ts)` does. It can expire this much earlier. */
  readonly rounding?: number;
}

const CLAUSES = new Set(["DELETE", "WHERE", "GROUP", "TO", "RECOMPRESS"]);
const ROUNDED_TO: ReadonlyMap<string, string> = new Map([
  ["toDate", "Day"],
  ["toStartOfDay", "Day"],
  ["toStartOfHour", "Hour"],
  ["toStartOfMinute", "Minute"],
]);

function ruleOf(sql: string): TtlRule {
  const starts = significantTokens(sql).filter(({ kind, text }) => kind === "word" && CLAUSES.has(text.toUpperCase()));
  const clauses = starts.map(({ start }, index) => sql.slice(start, starts[index + 1]?.start).trim());
  const condition = clauses.find((clause) => /^where/i.test(clause))?.slice("where".length);
  const action = clauses.find((clause) => !/^(where|delete)/i.test(clause));
  return { expiry: sql.slice(0, starts[0]?.start).trim(), condition: condition?.trim(), action };
}

function ttlRules(ttl: string | undefined): TtlRule[] {
  const rules: TtlRule[] = [];
  for (const part of splitTopLevel(ttl ?? "")) {
    const last = rules.at(-1);
    // The commas of a GROUP BY do not start a rule.
    if (last?.action && /^group/i.test(last.action))
      rules.splice(-1, 1, { ...last, action: `${last.action}, ${part}` });
    else rules.push(ruleOf(part));
  }
  return rules;
}

/** The rules that take rows away, by deleting them or by folding them together. */
export function expiringRules(ttl: string | undefined): TtlRule[] {
  return ttlRules(ttl).filter(({ action }) => action === undefined || /^group/i.test(action));
}

/** A TTL without its spelling. Empty when there is none. */
export function canonicalTtl(ttl: string | undefined): string {
  const canonical = ({ expiry, condition, action }: TtlRule): string =>
    [canonicalExpression(expiry), condition && `WHERE ${canonicalExpression(condition)}`, canonicalSql(action ?? "")]
      .filter(Boolean)
      .join(" ");
  return ttlRules(ttl).map(canonical).join(", ");
}

function secondsOf(unit: string | undefined, count: Expression | undefined): number | undefined {
  const size = UNIT_SECONDS.get(unit ?? "");
  return size === undefined || count?.kind !== "constant" ? undefined : size * Number(count.text);
}

function intervalSeconds(expression: Expression | undefined): number | undefined {
  if (expression?.kind !== "call") return undefined;
  return secondsOf(/^toInterval(\w+)$/.exec(expression.name)?.[1], expression.args[0]);
}

function lifetimeFrom(expression: Expression): Lifetime {
  const own = { since: printExpression(expression), seconds: 0 };
  if (expression.kind !== "call") return own;
  const [first, second] = expression.args;
  const later = (base: Expression | undefined, seconds: number | undefined): Lifetime | undefined => {
    const start = base && seconds !== undefined ? lifetimeFrom(base) : undefined;
    return start && { ...start, seconds: start.seconds + (seconds ?? 0) };
  };
  if (expression.name === "toDateTime" && second === undefined) return later(first, 0) ?? own;
  const rounding = UNIT_SECONDS.get(ROUNDED_TO.get(expression.name) ?? "");
  if (rounding && first?.kind === "name" && second === undefined) return { ...lifetimeFrom(first), rounding };
  if (expression.name !== "plus")
    return later(first, secondsOf(/^add(\w+)s$/.exec(expression.name)?.[1], second)) ?? own;
  return later(first, intervalSeconds(second)) ?? later(second, intervalSeconds(first)) ?? own;
}

/** Splits `timestamp + INTERVAL 30 DAY` into its start and its length. With no fixed interval the length is 0. */
export function lifetimeOf({ expiry }: TtlRule): Lifetime {
  const expression = parseExpression(expiry);
  return expression ? lifetimeFrom(expression) : { since: canonicalSql(expiry), seconds: 0 };
}
