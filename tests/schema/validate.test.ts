import {
  defineCopyPipe,
  defineDatasource,
  defineEndpoint,
  defineKafkaConnection,
  defineMaterializedView,
  definePipe,
  defineS3Connection,
  defineSinkPipe,
  defineToken,
  engine,
  node,
  p,
  secret,
  t,
  type ProjectConfig,
} from "../../sdk";
import { toModel } from "../../sdk/schema/to-model";
import { formatProblem, UserError } from "../../sdk/schema/user-error";
import { validateProject } from "../../sdk/schema/validate";

function problemsOf(project: ProjectConfig, partial = false): string[] {
  try {
    return validateProject(toModel(project), { partial }).map(formatProblem);
  } catch (error) {
    if (error instanceof UserError) return error.problems.map(formatProblem);
    throw error;
  }
}

const schema = { id: t.string(), at: t.dateTime(), note: t.string().nullable() };
const from = (source: string) => [node({ sql: `SELECT * FROM ${source}` })];
const events = defineDatasource("events", { schema });
const kafka = defineKafkaConnection("kafka", { bootstrapServers: "a:1" });
// Options are untyped here, as they are in a JavaScript program.
const table = (options: object, name = "a") => ({ datasources: { a: defineDatasource(name, { schema, ...options }) } });
const pipe = (options: object) => ({
  datasources: { events },
  pipes: { a: definePipe("a", { nodes: from("events"), ...options }) },
});
const sorted = (sortingKey: string | string[], more = {}) =>
  table({ engine: { ...engine.mergeTree({ sortingKey }), ...more } });
const broker = (options: object) => ({
  connections: { a: defineKafkaConnection("a", { bootstrapServers: "a:1", ...options }) },
});

test.each<[string, ProjectConfig]>([
  ['sortingKey (ENGINE_SORTING_KEY) uses "idd", which is not a column. Did you mean "id"?', sorted("idd")],
  ['ttl (ENGINE_TTL) uses "created"', sorted("id", { ttl: "toDate(created) + INTERVAL 1 DAY" })],
  ['cannot hold the nullable column "note"', sorted(["id", "note"])],
  ["must be the start of the sorting key", sorted(["id", "at"], { primaryKey: "at" })],
  ["ver (ENGINE_VER) is for ReplacingMergeTree, not MergeTree", sorted("id", { ver: "at" })],
  ['engine has no option "sortKey"', sorted("id", { sortKey: "at" })],
  ["ReplacingMergeTree needs sortingKey", table({ engine: engine.replacingMergeTree({ sortingKey: "tuple()" }) })],
  ["no row would ever be replaced", table({ engine: engine.replacingMergeTree({ sortingKey: "id, at", ver: "at" }) })],
  [
    "even as part of a longer name",
    table({ engine: engine.replacingMergeTree({ sortingKey: "concat(id)", ver: "at" }) }),
  ],
  ["engine must be the result of a call", table({ engine: engine.mergeTree })],
  ["the name is a reserved word", table({}, "Table")],
  ["the name must start with a letter", table({}, "page-views")],
  ["schema cannot be empty", table({ schema: {} })],
  ['column "a": call the function', table({ schema: { a: t.string } })],
  ['column "a": use t.*, not p.*', table({ schema: { a: p.string() } })],
  ['ClickHouse has no type Strng. Did you mean "String"?', table({ schema: { a: t.raw("Strng") } })],
  ["the scale must be a whole number from 0 to 2", table({ schema: { a: t.decimal(2, 5) } })],
  ["Array(Int8) cannot be nullable", table({ schema: { a: t.array(t.int8()).nullable() } })],
  ["must start with $", table({ schema: { a: t.string().jsonPath("user.id") } })],
  ['column "a": default cannot be empty', table({ schema: { a: t.string().defaultExpr(" ") } })],
  ["its default cannot be written as SQL", table({ schema: { a: t.date().default(new Date(NaN)) } })],
  ["both migrate() and castOrDefault()", table({ schema: { a: t.uuid().migrate("x").castOrDefault() } })],
  [
    'index "i": granularity must be more than 0',
    table({ indexes: [{ name: "i", expr: "id", type: "minmax", granularity: 0 }] }),
  ],
  ['tag "a,b" cannot hold a comma', table({ tags: ["a,b"] })],
  ["columnOrder must name each column", table({ columnOrder: ["id"] })],
  ["tags must be an array", table({ tags: "a" })],
  ['backfill must be "skip", not "never"', table({ backfill: "never" })],
  ["description cannot be a Pulumi Output", table({ description: Promise.resolve("a") })],
  ['has no option "forwardQeury". Did you mean "forwardQuery"?', table({ forwardQeury: "SELECT *" })],
  ["each item of tokens must be { token, scope }", table({ tokens: [defineToken("a")] })],
  ["topic is missing", table({ kafka: { connection: kafka } })],
  ["topic must be on one line", table({ kafka: { connection: kafka, topic: "a\nTOKEN x READ" } })],
  ["topic is a Pulumi Output or a promise", table({ kafka: { connection: kafka, topic: Promise.resolve("a") } })],
  ['refers to the missing connection "other"', table({ kafka: { connection: "other", topic: "a" } })],
  [
    'needs a s3 or gcs connection, and "kafka" is a kafka connection',
    table({ s3: { connection: kafka, bucketUri: "s3://a" } }),
  ],
  ["one source at most", table({ kafka: { connection: kafka, topic: "a" }, s3: {} })],
  ["nodes cannot be empty", pipe({ nodes: [] })],
  ["nodes[0] must be the result of node(", pipe({ nodes: ["SELECT 1"] })],
  ['node "a_1": sql cannot be empty', pipe({ nodes: [node({ sql: "\n" })] })],
  ['two nodes are named "n"', pipe({ nodes: [1, 2].map(() => node({ name: "n", sql: "SELECT 1" })) })],
  ["which is not one of its nodes", pipe({ outputNode: "b" })],
  ["can be only one of them", pipe({ endpoint: true, copy: { datasource: events } })],
  ['parameter "n": use p.*, not t.*', pipe({ params: { n: t.int8() } })],
  ["a cron expression of five fields", pipe({ copy: { datasource: events, copy_schedule: "hourly" } })],
  ["a schedule cannot come from a secret", pipe({ copy: { datasource: events, copy_schedule: secret("S") } })],
  ["check that no two files import each other", pipe({ copy: { datasource: undefined } })],
  ['writes to the missing datasource "event". Did you mean "events"?', pipe({ copy: { datasource: "event" } })],
  ['token "r": scope must be "READ"', pipe({ tokens: [{ token: defineToken("r"), scope: "APPEND" }] })],
  ["has workspace scopes", pipe({ tokens: [{ token: defineToken("r", { scopes: ["ADMIN"] }), scope: "READ" }] })],
  [
    'its output lacks the column "note" of its target',
    pipe({ nodes: from("other"), materialized: { datasource: events }, output: { id: t.string(), at: t.dateTime() } }),
  ],
  ["feeds itself, in the cycle", pipe({ materialized: { datasource: events } })],
  ["key (KAFKA_KEY) needs secret (KAFKA_SECRET) too", broker({ key: "a" })],
  ["must be one of PLAIN", broker({ saslMechanism: "GSSAPI" })],
  ["bootstrapServers (KAFKA_BOOTSTRAP_SERVERS) is missing", broker({ bootstrapServers: undefined })],
  ["it needs arn (S3_ARN), or accessKey", { connections: { a: defineS3Connection("a", { region: "r" }) } }],
  ["datasources.a is not a datasource's definition. It is a connection", { datasources: { a: kafka as never } }],
  [
    'lists the datasource "events", which is not in the project',
    { tokens: { a: defineToken("a", { read: [events] }) } },
  ],
  ["the name is used twice", { datasources: { events, other: defineDatasource("events", { schema }) } }],
  ["a datasource has it too", { datasources: { events }, pipes: { a: definePipe("events", { nodes: from("b") }) } }],
])("%s", (message, project) => {
  expect(problemsOf(project)).toEqual([expect.stringContaining(message)]);
});

test.each<[string, ProjectConfig]>([
  ["a key in brackets", sorted("(id, toDate(at))", { primaryKey: "`id`" })],
  ["an expression over a nullable column", sorted("ifNull(note, '')")],
  ["a nullable key that a setting allows", sorted("note", { settings: { allow_nullable_key: 1 } })],
  [
    "a conditional TTL",
    sorted("id", { ttl: "at + INTERVAL 1 MONTH DELETE WHERE note IS NULL, at + interval 2 years" }),
  ],
  ["a cast and a lambda", sorted("CAST(id AS UInt64), id::Int8, arraySum(x -> x, [1])")],
  [
    "a Kafka meta column in a key",
    table({ kafka: { connection: kafka, topic: "a" }, engine: engine.mergeTree({ sortingKey: "__offset" }) }),
  ],
  ["a copy of a datasource into itself", pipe({ copy: { datasource: events, copy_schedule: "*/5 * * * MON-FRI" } })],
  [
    "a view that joins its target",
    pipe({ nodes: from("other JOIN events USING id"), materialized: { datasource: events } }),
  ],
])("%s is accepted", (_name, project) => {
  expect(problemsOf(project)).toEqual([]);
});

test("every problem is reported at once", () => {
  const problems = problemsOf({
    datasources: {
      a: defineDatasource("select", {
        schema,
        engine: { ...engine.mergeTree({ sortingKey: "nope" }), ver: "at" } as never,
      }),
      b: events,
      c: defineDatasource("events", { schema, tagz: [] } as never),
    },
    pipes: { x: defineEndpoint("x", { nodes: from("y") }), y: definePipe("y", { nodes: from("x") }) },
  });
  const expected = ['no option "tagz"', "reserved word", 'uses "nope"', "ENGINE_VER", "used twice", "x -> y -> x"];
  expect(problems).toEqual(expected.map((text) => expect.stringContaining(text)));
});

test("a topic and a group may be used once for each cluster", () => {
  const reading = (other: object) => ({
    datasources: {
      a: events.fromKafka({ connection: kafka, topic: "t", groupId: "g" }),
      b: defineDatasource("b", { schema, kafka: { connection: kafka, topic: "t", groupId: "g", ...other } }),
    },
  });
  const at = (bootstrapServers: string) => ({ connection: defineKafkaConnection("other", { bootstrapServers }) });
  const clash = [expect.stringContaining('the same Kafka topic with the same consumer group as "events"')];
  expect(problemsOf(reading({}))).toEqual(clash);
  expect(problemsOf(reading(at("SASL_SSL://a:1")))).toEqual(clash);
  expect([{ topic: "u" }, { groupId: undefined }, at("b:1")].flatMap((other) => problemsOf(reading(other)))).toEqual(
    [],
  );
});

test("a part of a workspace may refer to what is outside it", () => {
  const nodes = from("other");
  const project = {
    datasources: { events: events.fromKafka({ connection: "shared", topic: "t" }) },
    pipes: {
      view: defineMaterializedView("view", { datasource: "theirs", nodes }),
      copy: defineCopyPipe("copy", { datasource: "theirs", nodes }),
      sink: defineSinkPipe("sink", { nodes, sink: { connection: "shared", topic: "t", schedule: "@on-demand" } }),
    },
  };
  expect(problemsOf(project, true)).toEqual([]);
  expect(problemsOf(project)).toHaveLength(3);
});
