import { join } from "node:path";
import { transformSync } from "esbuild";
import fc from "fast-check";
import { meaningOf } from "../../provider/plan";
import * as sdk from "../../sdk";
import { projectToModules, projectToTypeScript } from "../../sdk/codegen";
import { parseDatafile } from "../../sdk/datafile";
import { dedent } from "../../sdk/schema/convert/conversion";
import type { DatasourceModel, PipeModel, ProjectModel, ResourceKind } from "../../sdk/schema/model";
import { keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";
import { toModel } from "../../sdk/schema/to-model";
import { compileErrors } from "../support/compile";
import { scratchFolder } from "../support/scratch";

function evaluate(code: string): ProjectModel {
  const module = { exports: {} as { default: sdk.ProjectConfig } };
  new Function("module", "require", transformSync(code, { loader: "ts", format: "cjs" }).code)(module, () => sdk);
  return toModel(module.exports.default);
}

function parsed(files: Record<string, string>): ProjectModel {
  const models = Object.entries(files).map(([path, text]) => {
    const [name = "", kind] = path.split(".");
    return parseDatafile({ kind: kind as ResourceKind, name, text });
  });
  return projectOf(models);
}

const meanings = (project: ProjectModel) =>
  Object.fromEntries(resourcesOf(project).map((item) => [keyOf(item), meaningOf(item)]));
const table = "SCHEMA >\n  id String\n";
const select = (sql: string, rest = "") => `NODE step\nSQL >\n  %\n  ${sql}\n${rest}`;

const everything = parsed({
  "kafka.connection": `TYPE kafka
KAFKA_BOOTSTRAP_SERVERS {{tb_secret('HOST')}}:9092
KAFKA_SECURITY_PROTOCOL {{ tb_secret("PROTOCOL", "PLAINTEXT") }}
KAFKA_SASL_MECHANISM plain
KAFKA_KEY {{ tb_secret("KEY") }}
KAFKA_SECRET {{ tb_secret("SECRET") }}
KAFKA_SSL_CA_PEM >
  -----BEGIN
  abc
`,
  "lake.connection": "TYPE s3\nS3_REGION r\nS3_ARN arn:role\n",
  "google.connection": 'TYPE gcs\nGCS_HMAC_ACCESS_ID {{ tb_secret("A") }}\nGCS_HMAC_SECRET {{ tb_secret("B") }}\n',
  "dynamo.connection": "TYPE dynamodb\nDYNAMODB_ARN arn:role\nDYNAMODB_REGION r\n",
  "orders.connection": "TYPE postgres\nPG_HOST db\n",
  "events.datasource": `TAGS a, b c
TOKEN "web app" APPEND
TOKEN default READ
SCHEMA >
  \`__proto__\` Enum8('a' = 1, 'b' = 2) \`json:$.__proto__\` DEFAULT 'b',
  \`a.b\` Enum16('x' = -1, '__proto__' = 7) \`json:$.a.b\`,
  at DateTime64(3,'UTC') \`json:$.at\` DEFAULT now() CODEC(Delta, ZSTD(1)),
  n Decimal64(2) \`json:$.n\` DEFAULT 1.50,
  big UInt64 \`json:$.big\` DEFAULT 18446744073709551615,
  city LowCardinality(Nullable(String)) \`json:$.city\` DEFAULT NULL,
  list Array(Tuple(a Int8, b Point)) \`json:$.list[:]\` DEFAULT [],
  doc JSON(max_dynamic_paths=8) \`json:$.doc\` DEFAULT '{}',
  m Map(String, IPv6) \`json:$.m\`,
  __key String
ENGINE ReplacingMergeTree
ENGINE_SORTING_KEY (n, abs(big))
ENGINE_VER at
ENGINE_SETTINGS index_granularity=1024, storage_policy='it''s'
INDEXES >
  by_city city TYPE set(100)
KAFKA_CONNECTION_NAME kafka
KAFKA_TOPIC {{ tb_secret("TOPIC") }}
KAFKA_GROUP_ID g
KAFKA_STORE_HEADERS True
SHARED_WITH other
`,
  "rollup.datasource": `SCHEMA >
  day Date,
  \`2024\` UInt8,
  top AggregateFunction(topK(10), String),
  n SimpleAggregateFunction(sum, UInt64)
ENGINE SummingMergeTree
ENGINE_SORTING_KEY day
ENGINE_COLUMNS n
BACKFILL skip
`,
  "files.datasource": `${table}IMPORT_CONNECTION_NAME lake\nIMPORT_BUCKET_URI s3://a/*.csv\nIMPORT_SCHEDULE @auto\n`,
  "blobs.datasource": `${table}IMPORT_CONNECTION_NAME google\nIMPORT_BUCKET_URI gs://a/*\nIMPORT_SCHEDULE @once\nIMPORT_FORMAT csv\n`,
  "items.datasource": `${table}IMPORT_CONNECTION_NAME dynamo\nIMPORT_TABLE_ARN arn:t\nIMPORT_EXPORT_BUCKET b\n`,
  "rows.datasource": `${table}ENGINE Null\nPG_CONNECTION_NAME orders\nPG_TABLE rows\n`,
  ...Object.fromEntries(
    ["class", "t", "node", "Events", "_events", "tokens", "con", "exports"].map((name) => [
      `${name}.datasource`,
      table,
    ]),
  ),
  "a_top.pipe": select(
    "SELECT {{String(env, 'prod')}}, {{DateTime(start)}}, {{Array(ids, 'Int32', default='1,2')}}, {{Boolean(flag, 0)}} FROM z_base",
    "TYPE endpoint\nTOKEN default READ\n",
  ),
  "z_base.pipe": select(
    "SELECT {{Int8(n, 1)}}, {% if defined(n) %}{{Int8(n)}}{% end %}, {{column(by, 'a')}} FROM events",
  ),
  "view.pipe": select(
    "SELECT 1 FROM events",
    "TYPE materialized\nDATASOURCE rollup\nDEPLOYMENT_METHOD alter\nNODE later\nSQL >\n  SELECT '{{'",
  ),
  "copy.pipe": select(
    "SELECT {{Date(day, '2024-01-01')}}",
    "TYPE copy\nTARGET_DATASOURCE elsewhere\nCOPY_MODE replace\nON_DEMAND_COMPUTE true\n",
  ),
  "sink.pipe": select(
    "SELECT 1",
    "TYPE sink\nEXPORT_CONNECTION_NAME google\nEXPORT_BUCKET_URI gs://a\nEXPORT_FILE_TEMPLATE f_{day}\nEXPORT_SCHEDULE @on-demand\nEXPORT_STRATEGY @new\n",
  ),
});

test("every kind of resource keeps its meaning, and the code compiles in both layouts", async () => {
  const [code, modules] = await Promise.all([projectToTypeScript(everything), projectToModules(everything)]);
  expect(meanings(evaluate(code))).toEqual(meanings(everything));
  const files = { "single.ts": code, ...Object.fromEntries(modules) };
  const folder = scratchFolder(files);
  const paths = Object.keys(files).map((file) => join(folder, file));
  expect(compileErrors(paths, { noUnusedLocals: true })).toEqual([]);
  expect(new Set([...modules.keys()].map((path) => path.toLowerCase())).size).toBe(modules.size);
});

test("the code uses builders, infers parameters, and defines a pipe after those it reads", async () => {
  const code = await projectToTypeScript(everything);
  for (const expected of [
    'env: p.string().optional("prod"),',
    "start: p.dateTime(),",
    "ids: p.array(p.int32()).optional([1, 2]),",
    "flag: p.boolean().optional(false),",
    "n: p.int8().optional(),",
    't.enum8("a", "b").default("b"),',
    'top: t.aggregateFunction("topK(10)", t.string()),',
    'bootstrapServers: `${secret("HOST")}:9092`,',
    'export const classDatasource = defineDatasource("class"',
    'export const webApp = defineToken("web app");',
  ]) {
    expect(code).toContain(expected);
  }
  expect(code.match(/t\.raw\(.*?\)/g)).toEqual(['t.raw("Point")']);
  expect(code.indexOf('"z_base"')).toBeLessThan(code.indexOf('"a_top"'));
});

test("a credential is written neither as a setting nor in a comment", async () => {
  const settings = { KAFKA_BOOTSTRAP_SERVERS: "a:1", KAFKA_KEY: "hunter2", KAFKA_SECRET: "hunter2" };
  const project = projectOf([{ kind: "connection", name: "k", type: "kafka", settings }]);
  const code = await projectToTypeScript(project, { comments: new Map([["k.connection", ["KAFKA_SECRET hunter2"]]]) });
  expect(code).toContain('secret: secret("K_SECRET")');
  expect(code).not.toContain("hunter2");
});

test("any text in a project stays text in its code", async () => {
  const awkward = [
    "`",
    "${",
    "${a}",
    "\\",
    "\\u",
    "*/",
    "//",
    '"',
    "'",
    "\n",
    "\n  ",
    "\t",
    "\u2028",
    "\0",
    "\ud800",
    "é",
    "😀",
    "{{",
    "}}",
    "a",
    " ",
  ];
  const text = fc.array(fc.constantFrom(...awkward), { maxLength: 12 }).map((pieces) => dedent(`x${pieces.join("")}x`));
  const line = text.map((value) => value.replaceAll("\n", ""));
  const name = fc.constantFrom("await", "p", "secret", "a_b", "aB", "_", "__proto__", "constructor", "Object", "x1");
  const check = async (names: string[], long: string, short: string) => {
    const shared = { description: long, tags: [short], directives: [{ name: "RAW", value: long }] };
    const tokens = [{ token: short, scope: "READ" }] as const;
    const [first = "", second = ""] = names;
    const datasource: DatasourceModel = {
      ...{ kind: "datasource", name: first, ...shared, tokens, indexes: [], sharedWith: [], forwardQuery: long },
      columns: [{ name: short, type: "String", default: short, jsonPath: `$.${short}` }],
      engine: { type: "MergeTree", ttl: short },
    };
    const pipe: PipeModel = {
      ...{ kind: "pipe", name: second, ...shared, tokens, role: { kind: "plain" }, contract: { params: [] } },
      nodes: [{ name: first, description: long, sql: long, template: false }],
    };
    const comments = new Map([[keyOf(pipe), [long]]]);
    const result = evaluate(await projectToTypeScript(projectOf([datasource, pipe]), { comments }));
    expect(resourcesOf(result)).toEqual([datasource, pipe]);
  };
  const names = fc.uniqueArray(name, { minLength: 2, maxLength: 2 });
  await fc.assert(fc.asyncProperty(names, text, line, check), { seed: 6, numRuns: 150 });
});
