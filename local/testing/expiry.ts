import type { DatasourceModel } from "../../sdk/schema/model";
import { significantTokens, splitTopLevel } from "../../sdk/schema/sql/tokenize";
import type { Client } from "./client";

/** `time [DELETE] [WHERE condition]` as a condition; undefined for a rule that moves or rolls up rows instead. */
function conditionOf(rule: string): string | undefined {
  const words = significantTokens(rule).filter(({ kind }) => kind === "word");
  const find = (pattern: RegExp): number | undefined => words.find(({ text }) => pattern.test(text))?.start;
  if (find(/^(?:GROUP|TO|RECOMPRESS)$/i) !== undefined) return undefined;
  const where = find(/^WHERE$/i);
  const expired = `(${rule.slice(0, find(/^(?:DELETE|WHERE)$/i))}) <= now()`;
  return where === undefined ? expired : `${expired} AND (${rule.slice(where + "WHERE".length)})`;
}

/** The condition that the rows past a datasource's TTL meet. */
export function expiryOf({ engine }: DatasourceModel): string | undefined {
  const conditions = splitTopLevel(engine.ttl ?? "").map(conditionOf);
  return conditions.length > 0 && conditions.every(Boolean) ? conditions.join(" OR ") : undefined;
}

/**
 * Removes the rows that TTLs have expired, and says so. ClickHouse would do it at a moment of its own choosing, and a
 * test could then pass or fail by chance.
 */
export async function expireRows(
  client: Client,
  datasources: readonly DatasourceModel[],
  warn: (message: string) => void,
): Promise<void> {
  for (const datasource of datasources) {
    const condition = expiryOf(datasource);
    if (condition === undefined) continue;
    const { name, engine } = datasource;
    const body = new URLSearchParams({ delete_condition: condition, wait: "true" });
    const { rows_affected: rows } = await client.json<{ rows_affected: number }>(
      `The TTL of ${name}`,
      `/v1/datasources/${name}/delete`,
      body,
    );
    if (rows === 0) continue;
    const count = rows === 1 ? "1 fixture row" : `${rows} fixture rows`;
    warn(`The TTL of ${name} (${engine.ttl}) has expired ${count}. Give the rows later dates, or pass --ignore-ttl.`);
  }
}
