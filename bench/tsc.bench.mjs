// `tsc --strict --noEmit` on 400 resources, beside the same text importing @tinybirdco/sdk. The text is what `migrate`
// writes for a generated project: 130 datasources of 16 columns, 70 materialized views, and 200 endpoints with 6
// parameters and 8 output columns. Each run is a new process, timed from start to exit, with skipLibCheck on.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { support } from "./support.mjs";

const require = createRequire(import.meta.url);
const TYPES = [
  ...["String", "LowCardinality(String)", "Nullable(String)", "UUID", "DateTime64(3)", "UInt64", "Float64", "UInt8"],
  ...["Array(String)", "Nullable(DateTime)", "Int32", "Map(String, String)"],
];
const PARAMS = [
  "String(tenant)",
  "DateTime(since)",
  "Int32(take, 10)",
  "Int32(skip, 0)",
  "Array(ids)",
  "String(q, '')",
];

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const columnsOf = (seed, count) =>
  times(count, (at) => ({ name: `c${seed}_${at}`, type: TYPES[(seed + at) % TYPES.length] }));

function generatedProject(size) {
  const [tables, views] = [Math.round(size * 0.325), Math.round(size * 0.175)];
  const common = { tags: [], directives: [], tokens: [{ token: "app", scope: "READ" }] };
  const datasources = times(tables, (seed) => ({
    ...{ kind: "datasource", name: `table_${seed}`, ...common, indexes: [], sharedWith: [] },
    columns: columnsOf(seed, 16).map((column, at) => ({
      ...column,
      jsonPath: at % 4 === 0 ? `$.nested.${column.name}` : `$.${column.name}`,
      ...(column.type === "String" && { default: "''" }),
    })),
    engine: { type: "MergeTree", sortingKey: `c${seed}_0` },
  }));
  const pipes = times(size - tables, (seed) => {
    const filters = seed < views ? "" : ` WHERE ${PARAMS.map((call) => `{{${call}}}`).join(" AND ")}`;
    return {
      ...{ kind: "pipe", name: `pipe_${seed}`, ...common },
      nodes: [{ name: "result", sql: `SELECT *\nFROM table_${seed % tables}${filters}`, template: filters !== "" }],
      role: seed < views ? { kind: "materialized", datasource: `table_${seed + 1}` } : { kind: "endpoint" },
      contract: { output: columnsOf(seed, 8) },
    };
  });
  return { datasources, pipes, connections: [], tokens: [] };
}

export default async function ({ compare, quick }) {
  const { linkPackages, removeFolder, scratchFolder } = support("scratch");
  const size = quick ? 40 : 400;
  const migrated = await require("../dist/sdk/codegen").projectToTypeScript(generatedProject(size));
  // The official defineProject takes no tokens.
  const code = migrated.replace(/\n {2}tokens: \{ app \},/, "");
  const folder = scratchFolder({
    "ours.mts": code,
    "theirs.mts": code.replace("pulumi-tinybird/sdk", "@tinybirdco/sdk"),
  });
  try {
    linkPackages(folder);
    const flags = [
      "--strict",
      "--noEmit",
      "--skipLibCheck",
      "--target",
      "es2022",
      "--module",
      "nodenext",
      "--types",
      "node",
    ];
    const tsc = (file) => () => {
      const args = [require.resolve("typescript/bin/tsc"), ...flags, join(folder, file)];
      execFileSync(process.execPath, args, { cwd: folder, stdio: ["ignore", 2, 2] });
    };
    const name = `tsc on ${size} migrated resources`;
    return [
      await compare({ name, beside: "@tinybirdco/sdk", ours: tsc("ours.mts"), theirs: tsc("theirs.mts"), atMost: 1 }),
    ];
  } finally {
    removeFolder(folder);
  }
}
