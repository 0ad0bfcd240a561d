import { mustSucceed } from "../support/process";
import type { RunResult, Stack } from "../support/pulumi";

export interface ProgramOptions {
  /** Columns of `events` after `id` and `page`, as code. */
  columns?: string;
  /** The type of `events.id`, as code. */
  id?: string;
  /** The SQL of the endpoint `top_pages`. */
  sql?: string;
  /** More statements, before the project. */
  definitions?: string;
  /** More arguments of the project, which win over the usual ones. */
  args?: string;
  opts?: string;
  name?: string;
  /** More statements, after the project. */
  after?: string;
}

export const PRELUDE = `
  const pulumi = require("@pulumi/pulumi");
  const tinybird = require("pulumi-tinybird");
  const { defineDatasource, defineEndpoint, defineToken, engine, node, t } = tinybird;
  const table = (name, schema = {}) =>
    defineDatasource(name, { schema: { id: t.int32(), ...schema }, engine: engine.mergeTree({ sortingKey: "tuple()" }) });
  const endpoint = (name, sql, more) => tinybird.definePipe(name, { endpoint: true, nodes: [node({ name: "result", sql })], ...more });
`;

/** A datasource, an endpoint that reads it, and a token for the endpoint. */
export function program(options: ProgramOptions = {}): string {
  const {
    columns = "",
    id = "t.int32()",
    definitions = "",
    args = "",
    opts = "",
    name = "analytics",
    after = "",
  } = options;
  const { sql = "SELECT page, count() AS views FROM events GROUP BY page ORDER BY page" } = options;
  return `${PRELUDE}
    const events = table("events", { id: ${id}, page: t.string(), ${columns} });
    const topPages = endpoint("top_pages", ${JSON.stringify(sql)});
    const dashboard = defineToken("dashboard", { read: [topPages] });
    ${definitions}
    const project = new tinybird.Project(${JSON.stringify(name)}, {
      datasources: { events }, pipes: { topPages }, tokens: { dashboard }, ${args}
    }, { ${opts} });
    exports.url = project.pipes.topPages?.url;
    exports.token = project.tokens.dashboard?.value;
    ${after}
  `;
}

export const ROWS = [
  { id: 1, page: "/" },
  { id: 2, page: "/" },
  { id: 3, page: "/docs" },
];

/** A datasource and an endpoint that somebody deploys with another tool. */
export const THEIRS = {
  "orders.datasource": "SCHEMA >\n    id Int32 `json:$.id`\n\nENGINE_SORTING_KEY id\n",
  "order_count.pipe": "NODE total\nSQL >\n    SELECT count() AS orders FROM orders\nTYPE endpoint\n",
};

/** The output of a run that has to succeed. */
export async function ok(run: Promise<RunResult>): Promise<string> {
  const result = await run;
  mustSucceed(result);
  return result.output;
}

/** The output of a run that has to fail, with a message and no stack trace. */
export async function refused(run: Promise<RunResult>): Promise<string> {
  const { code, output } = await run;
  if (code === 0 || /^\s+at .*:\d+:\d+\)?$/m.test(output)) throw new Error(`Expected a clear refusal:\n${output}`);
  return output;
}

export function expectSettled(stack: Stack): Promise<string> {
  return ok(stack.preview("--expect-no-changes"));
}

/** The steps of a preview that are not `same`, such as `update Pipe analytics-top_pages`. */
export function stepsIn(output: string): string[] {
  const rows = output.matchAll(
    /^\s*[+~-]+\s+pulumi-nodejs:dynamic\/tinybird:(\w+) (\S+) (create|update|delete|replace)/gm,
  );
  return [...new Set([...rows].map(([, type, name, step]) => `${step} ${type} ${name}`))].sort();
}
