/** A landing datasource, with a JSONPath on every column. Columns are written `name Type [DEFAULT ...]`. */
export function landing(columns: string[], ...lines: string[]): string {
  const withPath = (column: string) => `${column} \`json:$.${column.split(" ")[0]}\``;
  return table(columns.map(withPath), ...lines);
}

/** A datasource without JSONPaths. It is sorted by its first column unless a line says otherwise. */
export function table(columns: string[], ...lines: string[]): string {
  const hasKey = lines.some((line) => /^ENGINE_SORTING_KEY|^ENGINE "?Null/.test(line));
  const key = hasKey ? [] : [`ENGINE_SORTING_KEY "${columns[0]?.split(" ")[0]}"`];
  return ["SCHEMA >", `    ${columns.join(",\n    ")}`, "", ...key, ...lines, ""].join("\n");
}

export function forward(query: string): string {
  return `FORWARD_QUERY >\n    ${query}`;
}

export function pipe(sql: string, ...lines: string[]): string {
  return ["NODE result", "SQL >", `    ${sql.replaceAll("\n", "\n    ")}`, "", ...lines, ""].join("\n");
}

export function endpoint(sql: string, ...lines: string[]): string {
  return pipe(sql, "TYPE endpoint", ...lines);
}

export function view(sql: string, target: string, ...lines: string[]): string {
  return pipe(sql, "TYPE materialized", `DATASOURCE ${target}`, ...lines);
}

/** Events, and a view that counts them by user. */
export const COUNTED = {
  "events.datasource": landing(["id UInt32", "user String"]),
  "totals.datasource": table(["user String", "n UInt64"], 'ENGINE "SummingMergeTree"'),
  "totals_mv.pipe": view("SELECT user, count() AS n FROM events GROUP BY user", "totals"),
};

/** The same, with `id` widened, which rewrites `events` and rebuilds `totals`. */
export const COUNTED_WIDER = {
  ...COUNTED,
  "events.datasource": landing(["id UInt64", "user String"], forward("SELECT toUInt64(id) AS id, user")),
};

/** Rows with the ids `from` to `to - 1`. */
export function events(from: number, to: number): { id: number; user: string }[] {
  return Array.from({ length: to - from }, (_, index) => ({ id: from + index, user: `u${(from + index) % 3}` }));
}

/** How many rows `events` has, how many are distinct, and how many `totals` has counted. */
export const TALLY =
  "SELECT count() AS stored, uniqExact(id) AS ids, (SELECT sum(n) FROM totals) AS counted FROM events";

export function tally(count: number): object[] {
  return [{ stored: count, ids: count, counted: count }];
}
