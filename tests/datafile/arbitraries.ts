import fc from "fast-check";
import type * as Model from "../../sdk/schema/model";
import { secret } from "../../sdk/schema/secret";
import { quoteString } from "../../sdk/schema/sql/quote";

export const SEED = 20240607;

/** What each layer between a model and Tinybird could take for syntax. */
const AWKWARD = [
  ...[
    "'",
    '"',
    "`",
    "\\",
    "\\'",
    "''",
    "\\\\",
    "#",
    " # ",
    "--",
    "---",
    "/*",
    "*/",
    ",",
    " ",
    "  ",
    "\t",
    ">",
    "%",
    "(",
    ")",
  ],
  ...[
    "{{",
    "}}",
    "{%",
    "%}",
    "{#",
    "#}",
    "{{!",
    "{{{",
    "{",
    "!",
    "$",
    "$HOME",
    "${HOME}",
    "\\#",
    "\\x41",
    "=",
    "[",
    "]",
  ],
  ...[
    "NODE x",
    "SQL >",
    "TYPE endpoint",
    "ENGINE",
    "SCHEMA >",
    "TOKEN t READ",
    "version",
    "INCLUDE",
    "DEFAULT",
    " NULL",
  ],
  ...["`json:", "boolean", "DateTime64", "a", "word", "é", "日本", "😀", "’", '{{ tb_secret("LEAK") }}'],
];

function textOf(pieces: readonly string[], minLength = 0) {
  return fc.array(fc.constantFrom(...pieces), { minLength, maxLength: 8 }).map((parts) => parts.join(""));
}

/** Any text at all, line breaks of every kind included. */
export const anyText = textOf([...AWKWARD, "\n", "\n\n", "\n#", "\r", "\u2028", "\f", "\x85"]);
const oneLine = textOf(AWKWARD, 1);
const name = fc.stringMatching(/^[a-z][a-z0-9_]{0,8}$/).map((text) => `n_${text}`);
const optional = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });

/** Drops the keys whose value is undefined, as the model does. */
function record<T>(parts: { [K in keyof T]-?: fc.Arbitrary<T[K]> }): fc.Arbitrary<T> {
  return fc.record(parts).map((value) => JSON.parse(JSON.stringify(value)));
}

const description = fc
  .array(fc.oneof(oneLine, fc.constant("")), { minLength: 1, maxLength: 4 })
  .map((texts) =>
    texts
      .map((text) => text.trimEnd())
      .join("\n")
      .trim(),
  )
  .filter(Boolean);

const stringLiteral = anyText.map(quoteString);
const withoutSecrets = (text: string) => !text.includes("tb_secret");
const withoutTags = (text: string) => !/\{[{%#]/.test(text);

const type = fc.oneof(
  fc.constantFrom("String", "UInt64", "Nullable(DateTime64(3, 'UTC'))", "Map(String, Array(Int8))", "Decimal(18, 2)"),
  stringLiteral.map((literal) => `Enum8(${literal} = 1)`),
);
const defaultValue = fc.oneof(
  stringLiteral,
  fc.tuple(stringLiteral, stringLiteral).map(([a, b]) => `[${a}, ${b}]`),
  fc.tuple(stringLiteral, stringLiteral).map(([a, b]) => `concat(${a}, ${b})`),
  fc.constantFrom("now()", "-1", "NULL", "(1, 2)", "[[1, 2], [3]]", "id IS NOT NULL", "(1 + 2) * (3 + 4)", "1 + ttl"),
);
const column = record<Model.ColumnModel>({
  name: fc.oneof(name, fc.constantFrom("a.b", "#n", "it's", "é", "default", "{{x", "a-b", "ENGINE", '"q"', "a,b")),
  type,
  jsonPath: optional(fc.constantFrom("$", "$.a[:]", "$.a--b", "$['a#b']", "$.{{x")),
  default: optional(defaultValue),
  codec: optional(fc.constantFrom("ZSTD(1)", "Delta(4), LZ4")),
});

/** A value that fits on one line: one kind of quote, or quotes that Tinybird leaves alone. */
const value = fc.oneof(
  oneLine.filter((text) => !text.includes('"') && !text.includes("$$") && text.trim() !== ""),
  oneLine.filter((text) => !text.includes("'") && !text.includes("$$") && text.trim() !== "" && withoutSecrets(text)),
);
const setting = fc.oneof(
  value,
  fc.constantFrom(
    secret("A"),
    secret("A", "x # y"),
    secret("A", ""),
    `s3://${secret("A")}/{{x`,
    `${secret("A")}:${secret("B", "a,b")}`,
  ),
);
const tokenName = oneLine.filter((text) => !(text.includes('"') && text.includes("'")) && withoutSecrets(text));
const tags = fc.array(fc.constantFrom("a", "two words", "#1", "it's so", "{{x", "é", "a  b", "$HOME"), {
  maxLength: 3,
});

function sql(template: boolean) {
  const literal = stringLiteral.filter((text) => withoutSecrets(text) && (!template || withoutTags(text)));
  const line = fc.oneof(
    literal.map((text) => `  , ${text}`),
    literal.map((text) => `-- ${text.replace(/[\u2028\f\x85]/g, "")}`),
    fc.constantFrom(
      "",
      "# note",
      ", type",
      ",\nversion",
      ", 1 AS\nNODE",
      "\t, 2",
      ", 'two\n  lines'",
      ", 'a\nb'",
      "/* it's\n\nSQL > */",
    ),
    fc.constant(template ? ", {{ String(\n  p, 'it\\'s',\n) }}" : ", '{{ x }}'"),
  );
  return fc.array(line, { maxLength: 6 }).map((texts) => ["SELECT 0", ...texts, ", 1"].join("\n"));
}

const expression = fc.oneof(
  fc.constantFrom("id", "toYYYYMM(ts), id", '"a", "b"', "ts + 1\n  DELETE WHERE a = 'x', \"b\""),
  stringLiteral.filter((text) => !text.includes("$$") && withoutSecrets(text)).map((text) => `id = ${text}`),
);

const source = fc.oneof(
  record<Model.KafkaSource>({
    kind: fc.constant("kafka"),
    connection: name,
    topic: setting,
    groupId: setting.filter((text) => text !== secret("A", "")),
    autoOffsetReset: optional(fc.constantFrom("earliest", "latest")),
    storeRawValue: optional(fc.boolean()),
    storeHeaders: optional(fc.boolean()),
    keyFormat: optional(fc.constant("avro")),
    valueFormat: optional(fc.constant("json_with_schema")),
  }),
  record<Model.BucketSource>({
    kind: fc.constant("bucket"),
    connection: name,
    bucketUri: setting,
    schedule: fc.constantFrom("@auto", "@on-demand", "@once"),
    fromTimestamp: optional(fc.constant("2024-01-01 00:00:00")),
    format: optional(fc.constant("csv")),
  }),
  record<Model.DynamoDBSource>({
    kind: fc.constant("dynamodb"),
    connection: name,
    tableArn: value,
    exportBucket: value,
  }),
  record<Model.PostgresSource>({ kind: fc.constant("postgres"), connection: name, table: value }),
);

const classic = fc.array(
  record<Model.RawDirective>({ name: fc.constant("CLASSIC_IMPORT_QUERY"), value: anyText.filter(withoutSecrets) }),
  { maxLength: 1 },
);

export const datasources = record<Omit<Model.DatasourceModel, "hints">>({
  kind: fc.constant("datasource"),
  name,
  description: optional(description),
  tags,
  columns: fc.array(column, { minLength: 1, maxLength: 4 }),
  engine: record<Model.EngineModel>({
    type: fc.constantFrom(
      "MergeTree",
      "ReplacingMergeTree",
      "SummingMergeTree",
      "VersionedCollapsingMergeTree",
      "Null",
    ),
    sortingKey: optional(fc.constantFrom("id", "toDate(ts), id", "tuple()")),
    partitionKey: optional(expression),
    primaryKey: optional(expression),
    samplingKey: optional(expression),
    ttl: optional(expression),
    settings: optional(fc.constant("index_granularity=8192, storage_policy='a # b'")),
    ver: optional(fc.constant("updated")),
    isDeleted: optional(name),
    sign: optional(name),
    version: optional(name),
    columns: optional(fc.constant("a, b")),
  }),
  indexes: fc.array(
    record<Model.IndexModel>({
      name: fc.oneof(name, fc.constantFrom("Idx", "INDEX", "DEX_1")),
      expr: fc.constantFrom("id", "m['a#b']", "(a, lower(b))", "arrayMap(x -> x, a)"),
      type: fc.constantFrom("minmax", "bloom_filter(0.01)", "ngrambf_v1(4, 1024, 1, 42)"),
      granularity: optional(fc.nat(100)),
    }),
    { maxLength: 2 },
  ),
  tokens: fc.array(record<Model.TokenGrant>({ token: tokenName, scope: fc.constantFrom("READ", "APPEND") }), {
    maxLength: 2,
  }),
  sharedWith: fc.array(fc.oneof(name, fc.constant("engine")), { maxLength: 2 }),
  forwardQuery: optional(sql(false)),
  backfill: optional(fc.constant("skip")),
  source: optional(source),
  directives: classic,
});

const schedule = fc.constantFrom("@on-demand", "*/5 * * * *", "0 0 * * mon-fri");
const role = fc.oneof(
  fc.constant<Model.PipeRole>({ kind: "plain" }),
  record<Model.PipeRole & { kind: "endpoint" }>({ kind: fc.constant("endpoint"), cacheSeconds: optional(fc.nat(600)) }),
  record<Model.PipeRole & { kind: "materialized" }>({
    kind: fc.constant("materialized"),
    datasource: name,
    deploymentMethod: optional(fc.constant("alter")),
  }),
  record<Model.PipeRole & { kind: "copy" }>({
    kind: fc.constant("copy"),
    datasource: name,
    schedule: optional(schedule),
    mode: optional(fc.constantFrom("append", "replace")),
    onDemandCompute: optional(fc.boolean()),
  }),
  record<Model.PipeRole & { kind: "sink" }>({
    kind: fc.constant("sink"),
    connection: name,
    schedule,
    export: fc.oneof(
      record<Model.KafkaExport>({ kind: fc.constant("kafka"), topic: value }),
      record<Model.BucketExport>({
        kind: fc.constant("bucket"),
        bucketUri: fc.constantFrom("s3://b/p", `s3://${secret("A")}/p`, `s3://${secret("A", "b")}/p`),
        fileTemplate: value,
        format: optional(fc.constant("parquet")),
        compression: optional(fc.constant("gz")),
        strategy: optional(fc.constant("replace")),
      }),
    ),
  }),
);

const node = fc.boolean().chain((template) =>
  record<Model.NodeModel>({
    name: fc.oneof(name, fc.constantFrom("two words", "SQL", "a#b", ">")),
    description: optional(description),
    sql: sql(template),
    template: fc.constant(template),
  }),
);

export const pipes = record<Omit<Model.PipeModel, "contract" | "outputNode">>({
  kind: fc.constant("pipe"),
  name,
  description: optional(description),
  tags,
  tokens: fc.array(record<Model.TokenGrant>({ token: tokenName, scope: fc.constant("READ") }), { maxLength: 2 }),
  nodes: fc.uniqueArray(node, { minLength: 1, maxLength: 3, selector: (item) => item.name }),
  role,
  directives: classic,
}).map((pipe): Model.PipeModel => {
  const marksFirst = pipe.role.kind !== "plain" && pipe.nodes.length === 3;
  return marksFirst ? { ...pipe, outputNode: pipe.nodes[0]?.name } : pipe;
});

export const connections = record<Model.ConnectionModel>({
  kind: fc.constant("connection"),
  name,
  type: fc.constantFrom("kafka", "s3", "gcs", "dynamodb"),
  description: optional(description),
  settings: record<Record<string, string | undefined>>({
    KAFKA_BOOTSTRAP_SERVERS: optional(setting),
    KAFKA_SECRET: optional(setting),
    S3_ARN: optional(setting),
    KAFKA_SSL_CA_PEM: optional(
      fc.constantFrom(secret("A"), "-----BEGIN CERTIFICATE-----\nTYPE\nMII+/=\n-----END CERTIFICATE-----"),
    ),
    GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON: optional(fc.constantFrom(secret("JSON"), '{"a": {"b":"c  # d"}}')),
  }) as fc.Arbitrary<Record<string, string>>,
});

/** Models that a datafile can hold, spelled as the parser spells them. */
export const resources: fc.Arbitrary<Model.ResourceModel> = fc.oneof(datasources, pipes, connections);
