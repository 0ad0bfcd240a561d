import { parseDatafile } from "../../sdk/datafile";
import type { ResourceKind } from "../../sdk/schema/model";
import { parse, problemsOf } from "./models";

const SCHEMA = ["SCHEMA >", "    id String"];
const NODE = ["NODE n", "SQL >", "    SELECT 1"];

describe("datasources", () => {
  test("reads every part of a table", () => {
    const model = parse(
      "datasource",
      "# A comment",
      "VERSION 3",
      "TOKEN tracker APPEND",
      'token "two words" read',
      "DESCRIPTION >",
      "    Events, **raw**",
      "",
      "      indented",
      "TAGS stock, recommendations",
      "SCHEMA >",
      "    `at` DateTime64(3) `json:$.a--b` DEFAULT now() CODEC(Delta, ZSTD(1)), -- when",
      "    # skipped String,",
      "    items.id Array(Tuple(",
      "        a Int8,",
      "        b String",
      "    )) DEFAULT [] `json:$.items[:]`,",
      "    note String DEFAULT 'it''s, fine', n DEFAULT 1,",
      "ENGINE replacingmergetree",
      "SORTING_KEY at,   note # why",
      'ENGINE_PARTITION_KEY ""',
      "ENGINE_TTL >",
      "    at + INTERVAL 1 DAY",
      "ENGINE_VER 'updated'",
      "INDEXES >",
      "    INDEX by_note lower(note) TYPE bloom_filter(0.01) GRANULARITY 3,",
      "    Idx at TYPE minmax",
      "SHARED_WITH >",
      "    one, two,",
      "    three",
      "BACKFILL SKIP",
      "FORWARD_QUERY >",
      "    SELECT * EXCEPT note, '' AS note",
    );
    expect(model).toEqual({
      kind: "datasource",
      name: "x",
      description: "Events, **raw**\n\n  indented",
      tags: ["stock", "recommendations"],
      tokens: [
        { token: "tracker", scope: "APPEND" },
        { token: "two words", scope: "READ" },
      ],
      columns: [
        { name: "at", type: "DateTime64(3)", jsonPath: "$.a--b", default: "now()", codec: "Delta, ZSTD(1)" },
        { name: "items.id", type: "Array(Tuple(a Int8, b String))", jsonPath: "$.items[:]", default: "[]" },
        { name: "note", type: "String", default: "'it\\'s, fine'" },
        { name: "n", type: "", default: "1" },
      ],
      engine: { type: "ReplacingMergeTree", sortingKey: "at, note", ttl: "at + INTERVAL 1 DAY", ver: "updated" },
      indexes: [
        { name: "by_note", expr: "lower(note)", type: "bloom_filter(0.01)", granularity: 3 },
        { name: "dx", expr: "at", type: "minmax" },
      ],
      sharedWith: ["one", "two", "three"],
      backfill: "skip",
      forwardQuery: "SELECT * EXCEPT note, '' AS note",
      directives: [],
    });
  });

  test("reads a secret reference whole, whatever its quotes hold", () => {
    const { source, sharedWith } = parse(
      "datasource",
      ...SCHEMA,
      "KAFKA_CONNECTION_NAME main {# the cluster #}",
      'KAFKA_TOPIC "{{ tb_secret(',
      '    "TOPIC", "a  # b") }}"',
      "KAFKA_GROUP_ID {{!x}}",
      "KAFKA_STORE_HEADERS 'True'",
      'SHARED_WITH {{ tb_secret("W", "a,b") }}',
    );
    const topic = '{{ tb_secret( "TOPIC", "a  # b") }}';
    expect(source).toEqual({ kind: "kafka", connection: "main", topic, groupId: "{{x}}", storeHeaders: true });
    expect(sharedWith).toEqual(['{{ tb_secret("W", "a,b") }}']);
  });

  test("keeps a directive that has no option raw", () => {
    const { directives, tags } = parse("datasource", ...SCHEMA, "TAGS a, staging=true", 'IMPORT_QUERY "SELECT 1"');
    expect(tags).toEqual(["a"]);
    expect(directives).toEqual([
      { name: "TAGS", value: "staging=true" },
      { name: "IMPORT_QUERY", value: "SELECT 1" },
    ]);
  });

  test("reads the two directives that only Tinybird's SDK writes", () => {
    expect(parse("datasource", ...SCHEMA, 'ENGINE_SUMMING_COLUMNS "a, b"').engine.columns).toBe("a, b");
    expect(parse("pipe", ...NODE, "TYPE endpoint", "CACHE 60").role).toEqual({ kind: "endpoint", cacheSeconds: 60 });
  });
});

describe("pipes", () => {
  test("a block ends only at a directive in column 0", () => {
    const { description, nodes } = parse(
      "pipe",
      "DESCRIPTION >",
      "\tSQL mirrors the old one",
      "and goes on",
      "NODE n",
      "SQL >",
      "    SELECT 1 WHERE",
      "    type IN (1)",
      "AND 2",
      "# about the next node",
      "node m",
      "sql >",
      "    % SELECT {{ a }}",
    );
    expect(description).toBe("SQL mirrors the old one\nand goes on");
    expect(nodes).toEqual([
      { name: "n", sql: "SELECT 1 WHERE\ntype IN (1)\nAND 2", template: false },
      { name: "m", sql: "SELECT {{ a }}", template: true },
    ]);
  });

  test("keeps the blank lines and comments that change nothing, and drops the others as Tinybird does", () => {
    const body = ["%", "SELECT 'a", "", "# b", "c'", "", "#note", "# {{ gone }}", "FROM t"].map((line) => `  ${line}`);
    expect(parse("pipe", "NODE n", "SQL >", ...body).nodes[0]?.sql).toBe("SELECT 'a\n  c'\n\n# note\nFROM t");
  });

  test("TYPE marks its node, before or after the SQL", () => {
    const model = parse(
      "pipe",
      "NODE a",
      "TYPE COPY",
      "SQL >",
      " SELECT 1",
      "TARGET_DATASOURCE t",
      "MODE replace",
      ...NODE,
    );
    expect(model).toMatchObject({ outputNode: "a", role: { kind: "copy", datasource: "t", mode: "replace" } });
  });

  test("a pipe with no TYPE is not an endpoint", () => {
    expect(parse("pipe", "TOKEN t READ", ...NODE).role).toEqual({ kind: "plain" });
  });

  test("tags are split at every comma, and lose their quotes", () => {
    expect(parse("pipe", 'TAGS "Insights, Widget", "Top list"', ...NODE).tags).toEqual([
      "Insights",
      "Widget",
      "Top list",
    ]);
  });
});

test("a connection's other spellings are read as one", () => {
  expect(parse("connection", "TYPE GCS", "GCS_ACCESS_ID a", "gcs_secret 'b c'")).toMatchObject({
    type: "gcs",
    settings: { GCS_HMAC_ACCESS_ID: "a", GCS_HMAC_SECRET: "b c" },
  });
});

describe("refuses, with the line", () => {
  const SINK = [...NODE, "TYPE sink", "EXPORT_CONNECTION_NAME c", "EXPORT_SCHEDULE @on-demand"];
  test.each<[ResourceKind, string[], number, string]>([
    ["datasource", ["ENGINE Null"], 1, "needs its columns"],
    ["datasource", ["SCHEMA >", " a String,", "", " b Strng"], 4, 'Did you mean "String"?'],
    ["datasource", ["SCHEMA >", " a String", " b String"], 2, "Is a comma missing"],
    ["datasource", ["SCHEMA >", " a String `json:$.a`", " b String"], 2, "comma straight after"],
    ["datasource", ["SCHEMA >", " a Boolean"], 2, "Write Bool"],
    ["datasource", ["SCHEMA >", " a DateTime64"], 2, "needs a precision"],
    ["datasource", ["SCHEMA >", " a Int8 NOT NULL"], 2, "NOT NULL"],
    ["datasource", ["SCHEMA >", " a Int8 MATERIALIZED 1"], 2, "MATERIALIZED"],
    ["datasource", ["SCHEMA >", " `a b` Int8"], 2, "no spaces"],
    ["datasource", ["SCHEMA >", " a String DEFAULT 'x--y'"], 2, "quote is not closed"],
    ["datasource", ["SCHEMA >", " a String DEFAULT,"], 2, "missing its value"],
    ["datasource", ["DESCRIPTION >", " one", " {{ two }}", ...SCHEMA], 3, '"{{!"'],
    ["datasource", ["ENGINE_SORTNG_KEY id", ...SCHEMA], 1, "Did you mean ENGINE_SORTING_KEY?"],
    ["datasource", ["SETTINGS a=1", ...SCHEMA], 1, "ENGINE_SETTINGS"],
    ["datasource", ["\ufeffSCHEMA >", " a String"], 1, "byte-order mark"],
    ["datasource", [...SCHEMA, "ENGINE Log"], 3, "ENGINE must be one of"],
    ["datasource", [...SCHEMA, "ENGINE_TTL"], 3, "needs a value"],
    ["datasource", [...SCHEMA, "INCLUDE a.incl"], 3, "does not accept INCLUDE"],
    ["datasource", [...SCHEMA, "TOKEN a CREATE"], 3, "READ or APPEND"],
    ["datasource", [...SCHEMA, "INDEXES >", " i id"], 4, "An index is one line"],
    ["datasource", [...SCHEMA, "KAFKA_TOPIC t"], 3, "needs KAFKA_CONNECTION_NAME and KAFKA_GROUP_ID"],
    [
      "datasource",
      [...SCHEMA, "IMPORT_CONNECTION_NAME c", "IMPORT_BUCKET_URI u", "IMPORT_SCHEDULE 0 * * * *"],
      5,
      "@auto",
    ],
    ["datasource", ["SCHEMA >", " a Nullable(Int8)", "ENGINE_SORTING_KEY a"], 3, 'column "a"'],
    [
      "datasource",
      [...SCHEMA, "ENGINE ReplacingMergeTree", "ENGINE_VER ver", "ENGINE_SORTING_KEY server"],
      5,
      "longer name",
    ],
    ["pipe", [""], 1, "needs a node"],
    ["pipe", ["NODE a", ...NODE], 1, 'Node "a" has no SQL'],
    ["pipe", ["NODE a", "SQL SELECT 1"], 2, "takes a block"],
    ["pipe", ["NODE a", "SQL >", "  # nothing"], 2, "is empty"],
    ["pipe", ["NODE a", "SQL >", ` SELECT ${"(".repeat(201)}`], 2, "more than 200 deep"],
    ["pipe", ["TYPE endpoint", ...NODE], 1, "belongs to a node"],
    ["pipe", [...NODE, "TYPE view"], 4, "TYPE must be"],
    ["pipe", [...NODE, "TYPE endpoint", ...NODE, "TYPE endpoint"], 8, "Only one node"],
    ["pipe", [...NODE, "TYPE materialized"], 4, "needs DATASOURCE"],
    ["pipe", [...NODE, "DATASOURCE d"], 4, "a node with no TYPE"],
    ["pipe", [...NODE, "TYPE materialized", "DATASOURCE d", "ENGINE Null"], 6, "belongs in a .datasource file"],
    ["pipe", [...NODE, "TYPE copy", "TARGET_DATASOURCE d", "COPY_SCHEDULE 61 * * * *"], 6, "cron expression"],
    ["pipe", [...NODE, "TYPE copy", "TARGET_DATASOURCE d", "COPY_MODE REPLACE"], 6, "lower case"],
    ["pipe", [...SINK, "EXPORT_KAFKA_TOPIC t", "EXPORT_FORMAT csv"], 8, "a Kafka sink"],
    ["pipe", SINK, 4, "EXPORT_BUCKET_URI and EXPORT_FILE_TEMPLATE"],
    ["pipe", ["TOKEN t APPEND", ...NODE], 1, "then READ."],
    ["connection", ["KAFKA_KEY k"], 1, "needs a TYPE"],
    ["connection", ["TYPE gcs", "GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON {"], 2, "must be JSON"],
    ["connection", ["TYPE kafka", "KAFKA_KEY >", " k"], 2, "on the same line"],
  ])("%s %j", (kind, texts, line, message) => {
    expect(problemsOf(() => parse(kind, ...texts))).toEqual([
      { resource: `${kind} "x"`, file: `x.${kind}`, line, message: expect.stringContaining(message) },
    ]);
  });

  test("every problem of a file, under the path it was given", () => {
    const text = "SCHEMA >\n a Foo,\n b Bar\nTOKEN t\n";
    const problems = problemsOf(() =>
      parseDatafile({ kind: "datasource", name: "x", text }, { path: "d/x.datasource" }),
    );
    expect(problems.map(({ file, line }) => `${file}:${line}`)).toEqual(
      [2, 3, 4].map((line) => `d/x.datasource:${line}`),
    );
  });

  test("without repeating a line that may be a password", () => {
    const problems = problemsOf(() => parse("connection", "TYPE kafka", "KAFKA_SECRET 'hunter2", "hunter2"));
    expect(problems).toHaveLength(2);
    expect(JSON.stringify(problems)).not.toMatch(/hunter2/i);
  });
});
