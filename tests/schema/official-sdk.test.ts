import { join } from "node:path";
import type * as Official from "@tinybirdco/sdk" with { "resolution-mode": "import" };
import { buildSync } from "esbuild";
import { meaningOf } from "../../provider/plan";
import * as ours from "../../sdk";
import { parseDatafile } from "../../sdk/datafile";
import type { ResourceKind } from "../../sdk/schema/model";
import { keyOf, resourcesOf } from "../../sdk/schema/project-model";
import { toModel } from "../../sdk/schema/to-model";
import { validateProject } from "../../sdk/schema/validate";
import { root } from "../support/process";

type Generate = (definition: unknown) => { name: string; content: string };

/** The package is an ES module, and its datafile generators are not among its exports. */
function loadOfficial(files: string[]) {
  const contents = files.map((file) => `export * from "./${file}.js";`).join("\n");
  const stdin = { contents, resolveDir: join(root, "node_modules/@tinybirdco/sdk/dist") };
  const { outputFiles } = buildSync({ stdin, bundle: true, write: false, format: "cjs", external: ["../client/*"] });
  const module = { exports: {} };
  new Function("module", outputFiles[0]?.text ?? "")(module);
  return module.exports;
}

const SCHEMA_FILES = ["types", "params", "engines", "secret", "datasource", "connection", "token", "pipe", "project"];
const official = loadOfficial(SCHEMA_FILES.map((file) => `schema/${file}`)) as typeof Official;
const generators = loadOfficial(["datasource", "pipe", "connection"].map((file) => `generator/${file}`)) as Record<
  string,
  Generate
>;

/** One program, which runs on either package. */
function program(sdk: typeof Official) {
  const { t, p, engine, node, secret } = sdk;
  const app = sdk.defineToken("app");
  const kafka = sdk.defineKafkaConnection("kafka", {
    bootstrapServers: "a:9092",
    securityProtocol: "SASL_SSL",
    saslMechanism: "PLAIN",
    key: secret("KEY"),
    secret: secret("SECRET", "local"),
    sslCaPem: "-----BEGIN\nabc\n-----END",
  });
  const lake = sdk.defineS3Connection("lake", { region: "us-east-1", arn: "arn:role" });
  const google = sdk.defineGCSConnection("google", { serviceAccountCredentialsJson: secret("GCS") });
  const dynamo = sdk.defineDynamoDBConnection("dynamo", { region: "us-east-1", arn: "arn:role" });
  const events = sdk.defineDatasource("events", {
    description: "Raw events",
    schema: {
      at: t.dateTime64(3, "UTC").codec("Delta, LZ4"),
      id: t.uuid().defaultExpr("generateUUIDv4()"),
      tier: t.enum8("free", "pro").default("free"),
      seen: t.bool().default(false),
      city: sdk.column(t.string().nullable().lowCardinality(), { jsonPath: "$.geo.city" }),
      tags: t.array(t.string()).jsonPath("$.tags[:]"),
      props: t.map(t.string(), t.tuple(t.int64(), t.decimal(9, 2))),
      gone: t.uint8(),
    },
    engine: engine.replacingMergeTree({
      sortingKey: ["id", "tier"],
      primaryKey: "id",
      partitionKey: "toYYYYMM(at)",
      ttl: "toDateTime(at) + INTERVAL 90 DAY",
      ver: "at",
      isDeleted: "gone",
      settings: { index_granularity: 1024, storage_policy: "a" },
    }),
    indexes: [{ name: "by_city", expr: "city", type: "set(100)", granularity: 2 }],
    tokens: [
      { token: app, scope: "APPEND" },
      { name: "ops", permissions: ["READ", "APPEND"] },
    ],
    sharedWith: ["other_workspace"],
    kafka: { connection: kafka, topic: "events", groupId: "g", autoOffsetReset: "earliest", storeRawValue: true },
  });
  const schema = { day: t.date(), n: t.uint64() };
  const daily = sdk.defineDatasource("daily", {
    jsonPaths: false,
    schema,
    engine: engine.summingMergeTree({ sortingKey: "day", columns: ["n"] }),
    backfill: "skip",
  });
  const nodes = [
    node({
      name: "counted",
      description: "By day",
      sql: sdk.sql`SELECT toDate(at) AS day, count() AS n FROM ${events} GROUP BY day`,
    }),
  ];
  const schedule = "0 * * * *";
  return {
    connections: { kafka, lake, google, dynamo },
    datasources: {
      events,
      daily,
      dropped: sdk.defineDatasource("dropped", { schema, engine: engine.null() }),
      files: sdk.defineDatasource("files", {
        schema,
        s3: { connection: lake, bucketUri: "s3://a/*.csv", schedule: "@auto" },
      }),
      blobs: sdk.defineDatasource("blobs", {
        schema,
        gcs: { connection: google, bucketUri: "gs://a/*.csv", schedule: "@once" },
      }),
      items: sdk.defineDatasource("items", {
        schema,
        dynamodb: { connection: dynamo, tableArn: "arn:t", exportBucket: "b" },
      }),
    },
    pipes: {
      top: sdk.defineEndpoint("top", {
        params: {
          since: p.date().required(),
          tier: p.string().optional("it's").describe("Which tier"),
          n: p.int32().optional(10),
        },
        nodes: [
          node({
            name: "a",
            sql: "SELECT * FROM daily WHERE day > {{Date(since)}} AND {{ String(tier) }} != '' LIMIT {{Int32(n)}}",
          }),
        ],
        output: schema,
        cache: { enabled: true },
        tokens: [{ token: app, scope: "READ" }, { name: "ops" }],
      }),
      view: sdk.defineMaterializedView("view", { datasource: daily, nodes, deploymentMethod: "alter" }),
      copy: sdk.defineCopyPipe("copy", { datasource: daily, nodes, copy_mode: "replace", copy_schedule: schedule }),
      plain: sdk.definePipe("plain", { nodes }),
      toKafka: sdk.defineSinkPipe("to_kafka", { nodes, sink: { connection: kafka, topic: "out", schedule } }),
      toLake: sdk.defineSinkPipe("to_lake", {
        nodes,
        sink: {
          connection: lake,
          bucketUri: "s3://a/",
          fileTemplate: "f_{day}",
          format: "csv",
          schedule,
          strategy: "replace",
          compression: "gzip",
        },
      }),
    },
  };
}

const model = toModel(program(ours as never));
const theirFiles = Object.entries(program(official)).flatMap(([group, definitions]) => {
  const kind = group.slice(0, -1) as ResourceKind;
  const generate = generators[`generate${kind.charAt(0).toUpperCase()}${kind.slice(1)}`] as Generate;
  return Object.values(definitions)
    .map(generate)
    .map(({ name, content }) => ({ kind, name, text: content }));
});

test("the official package's objects reduce to the same valid model", () => {
  expect(toModel(program(official))).toEqual(model);
  expect(validateProject(model)).toEqual([]);
});

test.each(theirFiles)("$name means what the official package's datafile means", (file) => {
  const resource = resourcesOf(model).find((other) => keyOf(other) === keyOf(file));
  expect(resource && meaningOf(resource)).toBe(meaningOf(parseDatafile(file)));
});

test("every builder and helper of the official definitions is here", () => {
  const internal = ["PIPE_BRAND", "NODE_BRAND", "getParamRequiredModifier", "createTinybirdClient"];
  expect(Object.keys(official).filter((name) => !(name in ours) && !internal.includes(name))).toEqual([]);
  for (const group of ["t", "p", "engine"] as const)
    expect(Object.keys(ours[group])).toEqual(expect.arrayContaining(Object.keys(official[group])));
});

test("the helpers answer alike", () => {
  const answers = (sdk: typeof Official) => {
    const { datasources, pipes, connections } = program(sdk);
    const { schema, engine } = datasources.events.options;
    return {
      columns: sdk
        .getColumnNames(schema)
        .map((name) => [sdk.getTinybirdType(sdk.getColumnType(schema[name])), sdk.getColumnJsonPath(schema[name])]),
      engine: engine?.type === "ReplacingMergeTree" && [
        sdk.getEngineClause(engine),
        sdk.getSortingKey(engine),
        sdk.getPrimaryKey(engine),
      ],
      params: Object.values(pipes.top._params).map((param) => [
        sdk.getParamTinybirdType(param),
        sdk.isParamRequired(param),
        sdk.getParamDescription(param),
      ]),
      pipes: Object.values(pipes).map((pipe) => [
        [sdk.isMaterializedView(pipe), sdk.isCopyPipe(pipe), sdk.isSinkPipe(pipe), sdk.getEndpointConfig(pipe)],
        [sdk.getNodeNames(pipe), sdk.getNode(pipe, "counted")?.sql, sdk.getCopyConfig(pipe)?.datasource._name],
      ]),
      connections: Object.values(connections).map((item) => [
        sdk.getConnectionType(item),
        official.isS3ConnectionDefinition(item),
      ]),
    };
  };
  expect(answers(ours as never)).toEqual(answers(official));
});
