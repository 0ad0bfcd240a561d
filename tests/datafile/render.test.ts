import { renderDatafile, secretValueProblems } from "../../sdk/datafile";
import type { ColumnModel, ResourceModel } from "../../sdk/schema/model";
import { secret } from "../../sdk/schema/secret";
import { connection, datasource, lines, pipe, pipeWith, problemsOf, render } from "./models";

const withColumn = (parts: Partial<ColumnModel>) => datasource({ columns: [{ name: "a", type: "String", ...parts }] });

test("a datasource", () => {
  const model = datasource({
    description: "\n    Events\n\n    # Uses {{ braces }}\n  ",
    tags: ["web", "raw data"],
    tokens: [{ token: "tracker", scope: "APPEND" }],
    columns: [
      { name: "at", type: "DateTime", jsonPath: "$.at", default: "now()", codec: "ZSTD(1)" },
      { name: "id", type: "String" },
    ],
    engine: { type: "ReplacingMergeTree", ver: "at", sortingKey: "id" },
    indexes: [{ name: "Id", expr: "`id`", type: "minmax", granularity: 1 }],
    source: { kind: "kafka", connection: "main", topic: "clicks#1", groupId: "$Default", storeRawValue: true },
    sharedWith: ["sales"],
    forwardQuery: "SELECT *",
  });
  expect(render(model)).toBe(
    lines(
      ...["DESCRIPTION >", "    Events", "", "    \\# Uses {{! braces }}", ""],
      ...['TAGS "web, raw data"', 'TOKEN "tracker" APPEND', ""],
      ...["SCHEMA >", "    `at` DateTime `json:$.at` DEFAULT now() CODEC(ZSTD(1)),", "    `id` String", ""],
      ...['ENGINE "ReplacingMergeTree"', 'ENGINE_SORTING_KEY "id"', 'ENGINE_VER "at"', ""],
      ...["INDEXES >", "    INDEX Id id TYPE minmax GRANULARITY 1", ""],
      ...[
        "KAFKA_CONNECTION_NAME main",
        'KAFKA_TOPIC "clicks#1"',
        "KAFKA_GROUP_ID $Default",
        "KAFKA_STORE_RAW_VALUE True",
        "",
      ],
      ...["SHARED_WITH >", "    sales", "", "FORWARD_QUERY >", "    SELECT *"],
    ),
  );
});

test("a pipe", () => {
  const nodes = [
    { name: "first", description: "NODE x", sql: "SELECT 'a\nb',\n  {{ Int8(n) }}", template: true },
    { name: "last", sql: "SELECT '{{ text }}'", template: false },
  ];
  expect(render(pipe({ nodes, outputNode: "first", role: { kind: "endpoint", cacheSeconds: 60 } }))).toBe(
    lines(
      ...[
        "NODE first",
        "DESCRIPTION >",
        "    NODE x",
        "SQL >",
        "    %",
        "    SELECT 'a",
        "b',",
        "      {{ Int8(n) }}",
        "",
      ],
      ...["TYPE endpoint", "# ENDPOINT_CACHE 60", "", "NODE last", "SQL >", "    SELECT '{{ text }}'"],
    ),
  );
});

test("a connection has its settings in one order, and its secrets in quotes", () => {
  const settings = {
    KAFKA_SSL_CA_PEM: secret("CA"),
    GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON: secret("JSON"),
    KAFKA_SECRET: secret("PASSWORD"),
    KAFKA_KEY: secret("USER", ""),
  };
  expect(render(connection(settings))).toBe(
    lines(
      "TYPE kafka",
      'KAFKA_KEY {{ tb_secret("USER", "") }}',
      'KAFKA_SECRET "{{ tb_secret("PASSWORD") }}"',
      `GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON '{{ tb_secret("JSON") }}'`,
      "KAFKA_SSL_CA_PEM >",
      '    {{ tb_secret("CA") }}',
    ),
  );
});

test("a raw directive never follows a block, which would swallow it", () => {
  const model = datasource({
    engine: { type: "MergeTree", ttl: "a\n+ 1" },
    directives: [{ name: "NEW_OPTION", value: "on" }],
  });
  expect(render(model)).toContain('ENGINE "MergeTree"\nNEW_OPTION on\nENGINE_TTL >\n');
});

test.each([
  ["'it\\'s'", "'it''s'"],
  ["'a--b'", "'a-\\x2Db'"],
  ["'two\nlines'", "'two\\nlines'"],
  ["[1, 2]", "([1, 2])"],
  ["1 -- one\n+ 2", "1   + 2"],
  [`'${secret("X")}'`, `'{{! tb_secret("X") }}'`],
])("the default %j is written %s", (value, written) => {
  expect(render(withColumn({ default: value }))).toContain(`DEFAULT ${written}\n`);
});

test.each<[string, ResourceModel, string]>([
  ["a space in a column's name", withColumn({ name: "a b" }), 'column "a b"'],
  ["a space in a JSONPath", withColumn({ jsonPath: "$['a b']" }), "JSONPath"],
  ["a second column in a type", withColumn({ type: "String, b String" }), "not one expression"],
  ["a type that Tinybird refuses", withColumn({ type: "Boolean" }), "Write Bool"],
  ["a map literal", withColumn({ default: "{'a': 1}" }), "Use map()"],
  ["the || operator", withColumn({ default: "a || b" }), "Use concat()"],
  ["a comma in a tag", datasource({ tags: ["a,b"] }), 'The tag "a,b"'],
  [
    "an index whose type would be cut",
    datasource({ indexes: [{ name: "i", expr: "a", type: "text(t = 'x')" }] }),
    'index "i"',
  ],
  ["a line break in a value", connection({ KAFKA_KEY: "a\nKAFKA_SECRET b" }), "line break"],
  ["$$ in a value", connection({ KAFKA_KEY: "a$$b" }), '"$$"'],
  ["both quotes and # in a value", connection({ KAFKA_KEY: `a" # 'b` }), "one kind of quote"],
  ["a NUL character", pipe({ description: "a\0" }), "NUL"],
  ["a blank line in a string", pipeWith("SELECT 'a\n\nb'"), "line 2 of the SQL is inside a string and is blank"],
  ["a # line in a string", pipeWith("SELECT 'a\n# b\nc'"), 'starts with "#"'],
  ["a directive in a template's string", pipeWith("SELECT 'a\nnode b'", true), 'the word "node"'],
  ["a # line that ends a comment", pipeWith("/* a\n# b */\nSELECT 1"), '"*/"'],
  ["SQL that starts with %", pipeWith("%\nSELECT 1"), 'starts with "%"'],
  ["no SQL", pipeWith(" "), "empty"],
  ["a secret as a schedule", pipe({ role: { kind: "copy", datasource: "d", schedule: secret("S") } }), "cron"],
])("refuses %s", (_, model, message) => {
  const problems = problemsOf(() => render(model));
  expect(problems[0]).toEqual({ resource: `${model.kind} "${model.name}"`, message: expect.stringContaining(message) });
});

describe("secretValueProblems", () => {
  const file = renderDatafile(connection({ KAFKA_SECRET: secret("S"), KAFKA_SSL_CA_PEM: secret("S") }));

  test.each(["plain", "a # b  c", "it's", "ends\\"])("%j survives", (value) => {
    expect(secretValueProblems(file, () => value)).toEqual([]);
  });

  test.each(['hunter"2', "hunter\n2"])("%j does not, and is not shown", (value) => {
    const problems = secretValueProblems(file, () => value);
    expect(problems).toEqual([
      { resource: 'connection "main"', message: expect.stringContaining("KAFKA_SECRET: the secret S") },
    ]);
    expect(JSON.stringify(problems)).not.toContain("hunter");
  });
});
