import {
  column,
  defineConnection,
  defineCopyPipe,
  defineDatasource,
  defineEndpoint,
  defineGCSConnection,
  defineKafkaConnection,
  defineMaterializedView,
  definePipe,
  defineProject,
  defineS3Connection,
  defineToken,
  engine,
  node,
  p,
  secret,
  sql,
  t,
} from "../../sdk";
import { secretReferences, splitSecrets } from "../../sdk/schema/secret";
import { credentialSecretName, normalizeSetting, toModel, type ValuePlace } from "../../sdk/schema/to-model";
import { validateProject } from "../../sdk/schema/validate";
import { renderTemplate } from "../../sdk/template";

const events = defineDatasource("events", { schema: { id: t.string() } });
const nodes = [node({ sql: "SELECT * FROM events" })];
const datasourceOf = (options: Parameters<typeof defineDatasource>[1]) =>
  toModel({ datasources: { one: defineDatasource("one_table", options) } }).datasources[0];
const pipeOf = (options: Parameters<typeof definePipe>[1]) =>
  toModel({ pipes: { one: definePipe("a", options) } }).pipes[0];
const output = <T>(value: T) => ({ apply: (callback: (item: T) => unknown) => callback(value) });

describe("columns", () => {
  test.each([
    [t.string().nullable().lowCardinality(), "LowCardinality(Nullable(String))"],
    [t.string().lowCardinality().nullable().nullable(), "LowCardinality(Nullable(String))"],
    [t.dateTime64(), "DateTime64(3)"],
    [t.dateTime64(0, "Europe/Madrid"), "DateTime64(0, 'Europe/Madrid')"],
    [t.enum8("it's", "a\\b"), "Enum8('it\\'s' = 1, 'a\\\\b' = 2)"],
    [t.enum16({ high: 10, "0": 5, low: -1 }), "Enum16('low' = -1, '0' = 5, 'high' = 10)"],
    [t.tuple({ lat: t.float64(), "a b": t.int8() }), "Tuple(lat Float64, `a b` Int8)"],
    [t.aggregateFunction("topK(10)", t.string()), "AggregateFunction(topK(10), String)"],
    [t.aggregateFunction("count"), "AggregateFunction(count)"],
    [t.json("max_dynamic_paths=8"), "JSON(max_dynamic_paths=8)"],
    [t.raw("Point"), "Point"],
  ])("%#: the type is spelt as ClickHouse has it", (type, text) => {
    expect(datasourceOf({ schema: { a: type } })?.columns[0]?.type).toBe(text);
  });

  test.each([
    [t.string().default("it's \\ here"), "'it\\'s \\\\ here'"],
    [t.uint64().default(2n ** 64n - 1n), "18446744073709551615"],
    [t.float64().default(-Infinity), "-inf"],
    [t.bool().default(true), "1"],
    [t.string().nullable().default(null), "NULL"],
    [t.date().default(new Date("2024-03-01T23:00:00Z")), "'2024-03-01'"],
    [t.dateTime().default(new Date("2024-03-01T23:00:00Z")), "'2024-03-01 23:00:00'"],
    [t.dateTime("Asia/Tokyo").default(new Date(0)), "toDateTime64('1970-01-01 00:00:00', 3, 'UTC')"],
    [t.array(t.string()).default(["a", "b"]), "['a', 'b']"],
    [t.map(t.string(), t.int8()).default({ a: 1 }), "map('a', 1)"],
    [t.tuple({ a: t.int8(), b: t.string() }).default({ b: "x", a: 1 }), "tuple(1, 'x')"],
    [t.json().default({ a: [1] }), `'{"a":[1]}'`],
    [t.string().default("a").defaultExpr(" now() "), "now()"],
  ])("%#: a default becomes a SQL expression", (type, text) => {
    expect(datasourceOf({ schema: { a: type } })?.columns[0]?.default).toBe(text);
  });

  test("each gets a JSONPath that Tinybird can read", () => {
    const schema = {
      id: t.string(),
      tags: t.array(t.string()),
      "user.name": t.string(),
      city: column(t.string().jsonPath("$.a"), { jsonPath: "$.geo.city" }),
      internal: t.string().noJsonPath(),
    };
    const paths = (jsonPaths?: boolean) => datasourceOf({ schema, jsonPaths })?.columns.map(({ jsonPath }) => jsonPath);
    expect(paths()).toEqual(["$.id", "$.tags[:]", "$['user.name']", "$.geo.city", undefined]);
    expect(paths(false)).toEqual(Array(5).fill(undefined));
  });

  test("hints and keepRows are kept apart from the columns, under any name", () => {
    const model = datasourceOf({
      keepRows: true,
      schema: {
        ["__proto__"]: t.uuid().renamedFrom("old").castOrDefault(),
        constructor: t.int8().backfill("a * b"),
        other: t.int8().migrate("toInt8(other)"),
      },
    });
    expect(model?.hints?.keepRows).toBe(true);
    expect(Object.entries(model?.hints?.columns ?? {})).toEqual([
      ["__proto__", { renamedFrom: "old", castOrDefault: true }],
      ["constructor", { backfill: "a * b" }],
      ["other", { migrate: "toInt8(other)" }],
    ]);
  });
});

describe("pipes", () => {
  test("nodes are named, dedented and marked as templates", () => {
    const pipe = pipeOf({
      nodes: [
        node({ sql: sql`\n    SELECT id\n\n      FROM ${events}\n  ` }),
        node({ name: "b", sql: "SELECT {{ Int8(n) }}" }),
        node({ sql: "\n  %\n  SELECT 1" }),
        node({ sql: "SELECT '{{}}'", template: false }),
      ],
    });
    expect(pipe?.nodes).toEqual([
      { name: "a_1", sql: "SELECT id\n\n  FROM events", template: false },
      { name: "b", sql: "SELECT {{ Int8(n) }}", template: true },
      { name: "a_3", sql: "SELECT 1", template: true },
      { name: "a_4", sql: "SELECT '{{}}'", template: false },
    ]);
  });

  test("a declared default is part of the model's SQL", () => {
    const pipe = pipeOf({ params: { n: p.int8().optional(7) }, nodes: [node({ sql: "SELECT {{ Int8(n) }}" })] });
    expect(renderTemplate(pipe?.nodes[0]?.sql ?? "", { params: {} })).toMatch(/^SELECT (toInt8\(')?7/);
  });

  test("the contract has parameters and output", () => {
    const pipe = pipeOf({
      nodes,
      params: { ids: p.array(p.int64()).optional([1]).describe("Ids"), big: p.uint256().optional(2n ** 70n) },
      output: { a: t.string().optional(), b: t.unknown(), c: t.array(t.unknown()) },
    });
    expect(pipe?.contract).toEqual({
      params: [
        { name: "ids", type: "Array", elementType: "Int64", required: false, default: [1], description: "Ids" },
        { name: "big", type: "UInt256", required: false, default: "1180591620717411303424" },
      ],
      output: [{ name: "a", type: "String", optional: true }, { name: "b" }, { name: "c" }],
    });
  });

  test("a target may be given by name", () => {
    const pipes = {
      view: defineMaterializedView("view", { datasource: "elsewhere", nodes }),
      copy: defineCopyPipe("copy", { datasource: "elsewhere", nodes, copy_mode: "replace" }),
    };
    expect(toModel({ pipes }).pipes.map(({ role }) => role)).toEqual([
      { kind: "materialized", datasource: "elsewhere" },
      { kind: "copy", datasource: "elsewhere", mode: "replace" },
    ]);
  });
});

describe("tokens", () => {
  test("a token's own grants join those of the resources, and tokens come along unlisted", () => {
    const top = defineEndpoint("top", {
      nodes,
      tokens: [{ token: defineToken("app"), scope: "READ" }, { name: "inline" }],
    });
    const app = defineToken("app", { read: [top, events], append: [events], rotation: "1" });
    const ci = defineToken("ci", { scopes: ["WORKSPACE:DEPLOY"] });
    const model = toModel({ datasources: { events, again: events }, pipes: { top }, tokens: { app, ci } });
    expect(model.datasources.map(({ tokens }) => tokens.map(({ scope }) => scope))).toEqual([["READ", "APPEND"]]);
    expect(model.pipes[0]?.tokens.map(({ token }) => token)).toEqual(["app", "inline"]);
    expect(model.tokens).toEqual([
      { kind: "token", name: "app", rotation: "1" },
      { kind: "token", name: "ci", scopes: ["WORKSPACE:DEPLOY"] },
      { kind: "token", name: "inline" },
    ]);
    expect(validateProject(model)).toEqual([]);
  });
});

describe("connections", () => {
  const kafka = defineKafkaConnection("clicks", {
    bootstrapServers: "SASL_SSL://a:9092, SASL_SSL://b:9092",
    key: secret("OWN_KEY"),
    secret: "hunter2",
    schemaRegistryUrl: "https://user:hunter2@registry",
  });

  test("credentials become secrets, and the connection comes along unlisted", () => {
    const model = toModel({ datasources: { events: events.fromKafka({ connection: kafka, topic: "t" }) } });
    expect(model.connections[0]?.settings).toEqual({
      KAFKA_BOOTSTRAP_SERVERS: "a:9092,b:9092",
      KAFKA_KEY: '{{ tb_secret("OWN_KEY") }}',
      KAFKA_SECRET: '{{ tb_secret("CLICKS_SECRET") }}',
      KAFKA_SCHEMA_REGISTRY_URL: '{{ tb_secret("CLICKS_SCHEMA_REGISTRY_URL") }}',
    });
    expect(model.datasources[0]?.source).toEqual({
      kind: "kafka",
      connection: "clicks",
      topic: "t",
      groupId: "pulumi_prod_events",
    });
    expect(events.options.kafka).toBeUndefined();
  });

  test("no kind of connection lets a credential into the model", () => {
    const connections = {
      s3: defineS3Connection("s3", { region: "r", accessKey: "hunter2", secret: "hunter2" }),
      gcs: defineGCSConnection("gcs", { serviceAccountCredentialsJson: '{ "key": "hunter2" }' }),
      hmac: defineGCSConnection("hmac", { hmacAccessId: "hunter2", hmacSecret: "hunter2" }),
      pg: defineConnection("pg", { type: "postgres", directives: { pg_password: "hunter2" } }),
    };
    const model = toModel({ connections });
    expect(JSON.stringify(model)).not.toContain("hunter2");
    expect(validateProject(model)).toEqual([]);
  });

  test("resolve is asked for each deferred value and each credential", () => {
    const asked: ValuePlace[] = [];
    const connection = defineKafkaConnection("c", {
      bootstrapServers: [output("a:1"), "b:1"],
      saslMechanism: output("PLAIN"),
      key: "user",
      secret: Promise.resolve("x"),
    });
    const model = toModel(
      { datasources: { events: events.fromKafka({ connection, topic: output("t") }) } },
      { resolve: (_value, place) => `pulumi_input_${asked.push(place)}_`, groupId: (name) => `dev_${name}` },
    );
    expect(asked.map(({ kind, field, credential }) => [kind, field, credential])).toEqual([
      ["datasource", "topic", false],
      ["connection", "bootstrapServers", false],
      ["connection", "saslMechanism", false],
      ["connection", "key", true],
      ["connection", "secret", true],
    ]);
    expect(model.connections[0]?.settings.KAFKA_BOOTSTRAP_SERVERS).toBe("pulumi_input_2_,b:1");
    expect(model.datasources[0]?.source).toMatchObject({ groupId: "dev_events" });
    expect(validateProject(model)).toEqual([]);
  });

  test.each([
    ["KAFKA_BOOTSTRAP_SERVERS", "b-1.msk:9098,b-2.msk:9098\n", "b-1.msk:9098,b-2.msk:9098"],
    ["KAFKA_SSL_CA_PEM", "\n  A\r\n  B\n", "A\nB"],
    ["GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON", '{\n  "a": "b\\nc"\n}\n', '{"a":"b\\nc"}'],
    ["KAFKA_SECRET", " spaces count ", " spaces count "],
  ])("%s is taken as providers give it", (directive, given, expected) => {
    expect(normalizeSetting(directive, given)).toBe(expected);
  });

  test("an option and its directive name the same secret", () => {
    expect(credentialSecretName("my-lake", "accessKey")).toBe("MY_LAKE_ACCESS_KEY");
    expect(credentialSecretName("my-lake", "S3_ACCESS_KEY")).toBe("MY_LAKE_ACCESS_KEY");
  });
});

test.each(['say "hi"', "back\\slash", "}} {{ %}", "two\nlines", ""])("a secret's default %j stays text", (text) => {
  expect(secretReferences(`a ${secret("NAME", text)} b`)).toEqual([{ name: "NAME", default: text }]);
  expect(splitSecrets(`a ${secret("NAME", text)}`)).toEqual(["a ", { name: "NAME", default: text }]);
  expect(secret("NAME", text).indexOf("}}")).toBe(secret("NAME", text).length - 2);
});

test("definitions are frozen and tagged, and the model is plain JSON", () => {
  const top = defineEndpoint("top", { nodes, params: { a: p.string() } });
  const project = defineProject({ datasources: { events }, pipes: { top } });
  const all = [t.string(), p.string(), events, top, nodes[0], defineToken("a"), project];
  expect(all.map((item) => item?.kind)).toEqual(["column", "param", "datasource", "pipe", "node", "token", "project"]);
  expect([...all, engine.null(), events.options].every(Object.isFrozen)).toBe(true);
  expect(toModel({ ...project })).toStrictEqual(JSON.parse(JSON.stringify(toModel(project))));
  expect(project.tinybird.top.query).toBeInstanceOf(Function);
});
