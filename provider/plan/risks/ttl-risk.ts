import type { DatasourceModel } from "../../../sdk/schema/model";
import type { Carry } from "../carry/carry-type";
import { canonicalExpression } from "../sql/canonical-expression";
import { expiringRules, lifetimeOf, type TtlRule } from "../sql/ttl";
import { durationText, oneLine } from "../words";
import { overKeptColumns, overLiveRows } from "./over-live-rows";
import { rowsWhere, type Risk } from "./risk";

/** Whether a live rule already removes every row that the new one would. */
function subsumes(live: TtlRule, rule: TtlRule): boolean {
  const [before, after] = [lifetimeOf(live), lifetimeOf(rule)];
  const same = (a = "1", b = "1"): boolean => canonicalExpression(a) === canonicalExpression(b);
  const [rounded, rounding] = [before.rounding ?? 0, after.rounding ?? 0];
  return (
    before.since === after.since &&
    before.seconds <= after.seconds - (rounding > rounded ? rounding : 0) &&
    (live.condition === undefined || same(live.condition, rule.condition)) &&
    (live.action === undefined || same(live.action, rule.action))
  );
}

function expired(rules: readonly TtlRule[], translate: (sql: string) => string): string {
  const test = ({ expiry, condition }: TtlRule): string =>
    `(${translate(expiry)}) <= now()${condition === undefined ? "" : ` AND (${translate(condition)})`}`;
  return `ifNull(${rules.map(test).join(" OR ")}, 0)`;
}

/** The rows that a new or shorter TTL takes away. */
export function ttlRisks(live: DatasourceModel, desired: DatasourceModel, carries: readonly Carry[]): Risk[] {
  const liveRules = expiringRules(live.engine.ttl);
  const stricter = expiringRules(desired.engine.ttl).filter((rule) => {
    const onLive = (sql: string): string => overKeptColumns(sql, carries);
    const translated = { ...rule, expiry: onLive(rule.expiry), condition: rule.condition && onLive(rule.condition) };
    return !liveRules.some((liveRule) => subsumes(liveRule, translated));
  });
  const [first] = stricter;
  if (!first) return [];

  const { seconds } = lifetimeOf(first);
  const isSimple = stricter.length === 1 && first.condition === undefined && seconds > 0;
  const which = isSimple ? `older than ${durationText(seconds)}` : `past the TTL ${oneLine(desired.engine.ttl ?? "")}`;
  const deleting = liveRules.filter(({ action }) => action === undefined);
  const alreadyGone = deleting.length > 0 ? ` AND NOT ${expired(deleting, (sql) => sql)}` : "";
  const condition = expired(stricter, (sql) => overLiveRows(sql, carries)) + alreadyGone;
  return [
    {
      kind: "rowsExpire",
      loss: `${live.name}:ttl`,
      message: `The TTL deletes the rows that are ${which}.`,
      clean: `no row is ${which} yet; rows expire from now on`,
      evidence: { id: "ttl", ...rowsWhere(condition), found: (rows) => `The TTL deletes ${rows} ${which}.` },
    },
  ];
}
