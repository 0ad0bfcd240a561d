// Parse, plan and render of 5,000 resources beside 500. A project repeats a group of five: a landing datasource of 20
// columns, a rollup, its view and two templated endpoints. Both sides are parsed from datafile text, one group in ten
// changes a column's type, and the plan, its probes and every datafile are rendered. Each sample is a new process,
// which first does the same work on 100 resources to warm up. Memory is the heap that the result holds, after a
// collection.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const GROUP = 5;
const WARM_UP = 100;

function group(at, amountType) {
  const fields = Array.from({ length: 17 }, (_, field) => `field_${field} String \`json:$.field_${field}\``);
  const columns = ["ts DateTime `json:$.ts`", "page String `json:$.page`", `amount ${amountType} \`json:$.amount\``];
  const endpoint = (name, sql) => ({
    kind: "pipe",
    name: `${name}_${at}`,
    text: `TOKEN dashboard READ\n\nNODE result\nSQL >\n    %\n    ${sql}\n    LIMIT {{ Int32(limit, ${at + 1}) }}\n\nTYPE endpoint\n`,
  });
  const datasource = (name, schema, engine) => ({
    kind: "datasource",
    name: `${name}_${at}`,
    text: `SCHEMA >\n    ${schema.join(",\n    ")}\n\n${engine.join("\n")}\n`,
  });
  const sums = `SELECT toDate(ts) AS day, page, sum(amount) AS total FROM events_${at} GROUP BY day, page`;
  const filter = "{% if defined(path) %} WHERE page = {{ String(path) }} {% end %}";
  return [
    datasource(
      "events",
      [...columns, ...fields],
      ['ENGINE_SORTING_KEY "page, ts"', 'ENGINE_PARTITION_KEY "toYYYYMM(ts)"'],
    ),
    datasource(
      "daily",
      ["day Date", "page String", "total Int64"],
      ["ENGINE SummingMergeTree", 'ENGINE_SORTING_KEY "day, page"'],
    ),
    {
      kind: "pipe",
      name: `daily_mv_${at}`,
      text: `NODE sums\nSQL >\n    ${sums}\n\nTYPE materialized\nDATASOURCE daily_${at}\n`,
    },
    endpoint(
      "top_pages",
      `SELECT page, sum(total) AS total FROM daily_${at} ${filter} GROUP BY page ORDER BY total DESC`,
    ),
    endpoint("recent", `SELECT ts, page, amount FROM events_${at} ${filter} ORDER BY ts DESC`),
  ];
}

function sides(size) {
  const files = (typeOf) => Array.from({ length: size / GROUP }, (_, at) => group(at, typeOf(at))).flat();
  return [files(() => "Int64"), files((at) => (at % 10 === 0 ? "Int32" : "Int64"))];
}

function work([before, after]) {
  const { parseDatafile, renderDatafile } = require("../dist/sdk/datafile");
  const { projectOf } = require("../dist/sdk/schema/project-model");
  const { formatPlan, planProject } = require("../dist/provider/plan");
  const [live, desired] = [before, after].map((files) => projectOf(files.map((file) => parseDatafile(file))));
  const plan = planProject({ live, desired });
  const files = [...plan.datasources.map(({ deploy }) => deploy), ...desired.pipes].map(renderDatafile);
  if (plan.probes.length !== before.length / GROUP / 10) throw new Error("The plan did not find every change.");
  return { live, plan, files, text: formatPlan(plan) };
}

function sample(size) {
  work(sides(WARM_UP));
  const input = sides(size);
  const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
  const [used, started] = [heap(), performance.now()];
  const result = work(input);
  const ms = performance.now() - started;
  return { ms, megabytes: (heap() - used) / 1e6, files: result.files.length };
}

const self = fileURLToPath(import.meta.url);
if (process.argv[1] === self) console.log(JSON.stringify(sample(Number(process.argv[2]))));

export default async function scale({ compare, quick }) {
  const [small, large] = quick ? [100, 1000] : [500, 5000];
  const measured = (size, figure) => () =>
    JSON.parse(execFileSync(process.execPath, ["--expose-gc", self, String(size)], { encoding: "utf8" }))[figure];
  const row = (what, figure, unit, runs) =>
    compare({
      name: `Parse, plan and render ${large.toLocaleString("en-US")} resources: ${what}`,
      beside: `${small} resources`,
      unit,
      ours: measured(large, figure),
      theirs: measured(small, figure),
      runs: quick ? 1 : runs,
      warmups: 0,
      atMost: 12,
    });
  return [await row("time", "ms", "ms", 5), await row("memory", "megabytes", "MB", 3)];
}
