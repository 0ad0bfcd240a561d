import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import { secret } from "../../sdk/schema/secret";
import type { Files } from "../support/scratch";
import { having, load, QUERY, TABLE } from "./loading";
import { lines, pipe, render } from "./models";

describe("INCLUDE", () => {
  const top = lines("NODE ${NAME}", "SQL >", "    SELECT '$FILTER', '$.path', '${REGION}', '$REGION'");

  test("fills in variables and the environment, and names each change", () => {
    const files = {
      "pipes/p.pipe": lines('INCLUDE "../includes/${ENV}_top.incl" "FILTER=last week" NAME=first') + QUERY,
      "includes/stg_top.incl": `\ufeff${top}INCLUDE more.incl`,
      "includes/more.incl": lines("NODE more", "SQL >", "    SELECT 2"),
    };
    const { pipes, conversions, result } = load(files, { env: { ENV: "stg", REGION: "eu" } });
    expect(pipes[0]?.nodes.map(({ name }) => name)).toEqual(["first", "more", "n"]);
    expect(pipes[0]?.nodes[0]?.sql).toBe("SELECT 'last week', '$.path', 'eu', '$REGION'");
    expect(conversions).toEqual(
      ["includes/stg_top.incl.", "includes/more.incl.", "REGION", "TYPE endpoint"].map(having),
    );
    expect(result.files).toHaveLength(3);
    expect(result.resources[0]?.text).toBeUndefined();
  });

  const chain = (length: number, copies: number): Files =>
    Object.fromEntries(
      Array.from({ length }, (_, at) => [
        `${at}.incl`,
        at + 1 < length ? `INCLUDE ${at + 1}.incl\n`.repeat(copies) : "",
      ]),
    );

  test.each<[string, Files, RegExp]>([
    [
      "a cycle",
      { "0.incl": "INCLUDE 1.incl", "1.incl": "\nINCLUDE 0.incl" },
      /^1.incl:2: .*p.pipe -> 0.incl -> 1.incl -> 0.incl/,
    ],
    ["a missing file", {}, /^p.pipe:1: .*no file 0.incl/],
    ["an unset variable", { "0.incl": "INCLUDE ${ENV}.incl" }, /environment variable ENV/],
    ["a mistake inside", { "0.incl": "\n\nNODES a" }, /^0.incl:3: .*Did you mean NODE/],
    ["deep nesting", chain(20, 1), /limit of 16/],
    ["doubling at each level", chain(12, 2), /limit of 256/],
    [
      "growth through a variable",
      { "0.incl": `INCLUDE 1.incl A=${"a".repeat(9999)}`, "1.incl": "$A".repeat(9999) },
      /2 MiB/,
    ],
  ])("refuses %s", (_, files, message) => {
    expect(load({ "p.pipe": `INCLUDE 0.incl\n${QUERY}`, ...files }).problems).toEqual([expect.stringMatching(message)]);
  });
});

describe("environment variables", () => {
  const table = (...more: string[]) => ({ "d.datasource": `VERSION 1\n${TABLE}${lines(...more)}` });
  const kafka = table("KAFKA_CONNECTION_NAME c", "KAFKA_TOPIC ${ENV}_clicks", "KAFKA_GROUP_ID $Default");

  test("one that is set gives its value", () => {
    expect(load(kafka, { env: { ENV: "prod" } }).datasources[0]?.source).toMatchObject({
      topic: "prod_clicks",
      groupId: "$Default",
    });
  });

  test("one that is not becomes a secret, or a problem where no secret can stand", () => {
    expect(load(kafka).datasources[0]?.source).toMatchObject({ topic: `${secret("ENV")}_clicks` });
    expect(load(table("ENGINE_TTL ${constructor}")).problems).toEqual([having("environment variable constructor")]);
  });
});

describe("Kafka settings in a datasource", () => {
  const inline = (servers: string) =>
    TABLE +
    lines("KAFKA_CONNECTION_NAME main", `KAFKA_BOOTSTRAP_SERVERS ${servers}`, "KAFKA_TOPIC t", "KAFKA_GROUP_ID g");

  test("become one connection", () => {
    const more = lines(
      "KAFKA_SASL_MECHANISM PLAIN",
      "KAFKA_KEY_AVRO_DESERIALIZATION 'True'",
      "KAFKA_TARGET_PARTITIONS 4",
    );
    const { connections, datasources } = load({
      "a.datasource": inline("b:9092"),
      "b.datasource": inline("b:9092") + more,
    });
    const settings = { KAFKA_BOOTSTRAP_SERVERS: "b:9092", KAFKA_SASL_MECHANISM: "PLAIN" };
    expect(connections).toEqual([{ kind: "connection", name: "main", type: "kafka", settings }]);
    expect(datasources[1]?.source).toEqual({
      kind: "kafka",
      connection: "main",
      topic: "t",
      groupId: "g",
      keyFormat: "avro",
    });
  });

  test("must agree between datasources", () => {
    const { problems } = load({ "a.datasource": inline("a:1"), "b.datasource": inline("b:1") });
    expect(problems).toEqual([having('a.datasource gives the connection "main" another KAFKA_BOOTSTRAP_SERVERS')]);
  });

  test("give way to the connection's own file", () => {
    const { connections, warnings } = load({ "a.datasource": inline("a:1"), "main.connection": "TYPE kafka" });
    expect(connections.map(({ settings }) => settings)).toEqual([{}]);
    expect(warnings).toEqual([having("main.connection exists")]);
  });
});

describe("imports", () => {
  test("from S3 lose what Forward does not need", () => {
    const settings = [
      "SERVICE s3",
      "CONNECTION_NAME c",
      "BUCKET_URI s3://b/*.csv",
      "SCHEDULE @auto",
      "STRATEGY APPEND",
    ];
    const { datasources, conversions, warnings } = load({
      "d.datasource": TABLE + lines(...settings.map((text) => `IMPORT_${text}`)),
    });
    expect(datasources[0]?.source).toEqual({
      kind: "bucket",
      connection: "c",
      bucketUri: "s3://b/*.csv",
      schedule: "@auto",
    });
    expect([datasources[0]?.directives, conversions.length, warnings]).toEqual([[], 2, []]);
  });

  test.each(["bigquery", "snowflake"])("from %s are kept and flagged, in a file that Forward accepts", (service) => {
    const settings = [
      `IMPORT_SERVICE ${service}`,
      "IMPORT_SCHEDULE */5 * * * *",
      "IMPORT_QUERY >",
      "select",
      "  id from db.raw.events",
    ];
    const { datasources, warnings, result } = load({ "d.datasource": TABLE + lines(...settings) });
    expect(datasources[0]?.directives).toEqual([
      { name: "CLASSIC_IMPORT_SERVICE", value: service },
      { name: "CLASSIC_IMPORT_SCHEDULE", value: "*/5 * * * *" },
      { name: "CLASSIC_IMPORT_QUERY", value: "select\nid from db.raw.events" },
    ]);
    expect(warnings).toEqual([having(`Forward has no ${service} connector`)]);
    expect(result.resources[0]?.text).toBeUndefined();
    expect(datasources.map((model) => parseDatafile(renderDatafile(model)))).toEqual(datasources);
  });
});

describe("ENGINE in a materialized pipe", () => {
  const view =
    QUERY + lines("TYPE materialized", "DATASOURCE totals", "ENGINE SummingMergeTree", "ENGINE_SORTING_KEY id");

  test("gives way to the datasource's file", () => {
    const { datasources, conversions, warnings } = load({ "v.pipe": view, "totals.datasource": TABLE });
    expect(datasources[0]?.engine.type).toBe("MergeTree");
    expect([conversions, warnings]).toEqual([[having("were removed")], [having("differ")]]);
  });

  test("becomes the datasource when there is none", () => {
    const columns = [{ name: "id", type: "String" }];
    const { datasources } = load({ "v.pipe": view }, { describe: () => columns });
    expect(datasources).toMatchObject([
      { name: "totals", columns, engine: { type: "SummingMergeTree", sortingKey: "id" } },
    ]);
  });

  test("is a problem when the columns cannot be known", () => {
    expect(load({ "v.pipe": view }).problems).toEqual([expect.stringMatching(/^v.pipe:6: .*Write totals.datasource/)]);
  });
});

describe("a pipe with no TYPE", () => {
  const endpoint = `${QUERY}TYPE endpoint\n`;
  const view = lines("NODE n", "SQL >", "    SELECT id FROM p", "TYPE materialized", "DATASOURCE d");

  test.each<[string, Files, string]>([
    ["alone", {}, "endpoint"],
    ["beside VERSION", { "pipes/v.pipe": `VERSION 1\n${view}` }, "endpoint"],
    ["beside Classic syntax and a declared endpoint", { "e.pipe": `MAINTAINER x\n${endpoint}` }, "endpoint"],
    ["beside a declared endpoint", { "e.pipe": `VERSION 1\n${endpoint}` }, "plain"],
    ["beside a forward query", { "d.datasource": `${TABLE}FORWARD_QUERY >\n SELECT *` }, "plain"],
    ["that only a view reads", { "pipes/v.pipe": view }, "plain"],
    ["that was rendered as plain", { "pipes/p.pipe": render(pipe({ role: { kind: "plain" } })) }, "plain"],
  ])("%s", (_, files, role) => {
    expect(load({ "pipes/p.pipe": QUERY, ...files }).pipes.find(({ name }) => name === "p")?.role.kind).toBe(role);
  });

  test("stays plain when the rest of its project is Forward, or when told", () => {
    const files = { "pipes/p.pipe": QUERY, "endpoints/e.pipe": endpoint };
    expect(load(files, { patterns: ["pipes"] }).pipes[0]?.role.kind).toBe("plain");
    expect(load({ "p.pipe": QUERY }, { dialect: "forward" }).pipes[0]?.role.kind).toBe("plain");
  });
});

test("types and braces that Forward refuses are respelled", () => {
  const columns = [" boolean Boolean, Int Int,", " at Nullable(DateTime64) DEFAULT 'Boolean'"];
  const { datasources, conversions } = load({ "d.datasource": lines("DESCRIPTION {{ x }}", "SCHEMA >", ...columns) });
  expect(datasources[0]).toMatchObject({
    description: "{{ x }}",
    columns: [
      { name: "boolean", type: "Bool" },
      { name: "Int", type: "Int32" },
      { name: "at", type: "Nullable(DateTime64(3))", default: "'Boolean'" },
    ],
  });
  expect(conversions).toHaveLength(4);
});

test("a Join engine and a CREATE grant are kept and flagged", () => {
  const text = lines("TOKEN app CREATE", "SCHEMA >", " id String", "ENGINE Join", "ENGINE_KEY_COLUMNS id");
  const { datasources, warnings } = load({ "d.datasource": text });
  expect(datasources[0]?.engine).toEqual({ type: "MergeTree", sortingKey: "id" });
  expect(datasources[0]?.directives.map(({ name }) => name)).toEqual([
    "CLASSIC_TOKEN",
    "CLASSIC_ENGINE",
    "CLASSIC_ENGINE_KEY_COLUMNS",
  ]);
  expect(warnings).toEqual([having("no Join engine"), having("TOKEN app CREATE")]);
});

test("a Kafka sink loses its file options, and gets Classic's schedule", () => {
  const settings = ["SERVICE kafka", "CONNECTION_NAME c", "FORMAT csv", "KAFKA_TOPIC t"].map(
    (text) => `EXPORT_${text}`,
  );
  const { pipes, conversions } = load({ "s.pipe": QUERY + lines("TYPE sink", ...settings) });
  expect(pipes[0]?.role).toEqual({
    kind: "sink",
    connection: "c",
    schedule: "@on-demand",
    export: { kind: "kafka", topic: "t" },
  });
  expect(conversions).toHaveLength(3);
});

test.each([
  ["SELECT {{ Int8(n) }}", "SELECT {{ Int8(n) }}", 1],
  [
    "SELECT 1 {% if 'a=' = f(b=1) and c >= 2 %}, a = 1{% end %}",
    "SELECT 1 {% if 'a=' == f(b=1) and c >= 2 %}, a = 1{% end %}",
    2,
  ],
  ["SELECT '{{ text }}' -- {% if a = b %}", "SELECT '{{ text }}' -- {% if a = b %}", 0],
])("%s with no %% before it", (sql, expected, changes) => {
  const { pipes, conversions } = load({ "p.pipe": lines("NODE n", "SQL >", `    ${sql}`, "TYPE endpoint") });
  expect(pipes[0]?.nodes).toEqual([{ name: "n", sql: expected, template: changes > 0 }]);
  expect(conversions).toHaveLength(changes);
});
