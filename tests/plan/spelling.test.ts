import { isUpToDate, meaningOf } from "../../provider/plan";
import type { ResourceModel } from "../../sdk/schema/model";
import { codesIn, connection, endpoint, key, plan, table } from "./models";

const COLUMNS = "ts DateTime, id String";
const events = (...lines: string[]) => table("events", COLUMNS, ...lines);
const typed = (column: string) => table("events", column);
const expiring = (ttl: string) => events(`ENGINE_TTL "${ttl}"`);
const top = (sql: string) => endpoint("top", sql);
const KAFKA = ["KAFKA_CONNECTION_NAME broker", "KAFKA_TOPIC clicks", "KAFKA_GROUP_ID readers"];
const META =
  "__value String, __topic LowCardinality(String), __partition Int16, __offset Int64, __timestamp DateTime, __key String";

test.each<[string, ResourceModel, ResourceModel]>([
  [
    "the default engine and key written out",
    events('ENGINE "MergeTree"', key("tuple()"), 'ENGINE_PARTITION_KEY ""'),
    events(),
  ],
  [
    "a key's brackets, quotes and spaces",
    events(key("( `ts`,toDate( ts ) )")),
    events("ENGINE_SORTING_KEY ts, toDate(ts)"),
  ],
  ["a primary key that is the sorting key", events(key("ts"), "ENGINE_PRIMARY_KEY ts"), events(key("ts"))],
  ["an interval", expiring("ts + toIntervalDay(60)"), expiring("ts+INTERVAL 60 DAY")],
  ["an interval in quotes", expiring("ts + toIntervalDay(60)"), expiring("(ts + interval '60 days') DELETE")],
  [
    "the brackets that ClickHouse adds",
    expiring("ts + toIntervalDay(1) WHERE (id = 'a') AND (id != '')"),
    expiring("ts + INTERVAL 1 DAY DELETE WHERE id == 'a' and id <> ''"),
  ],
  [
    "settings that Tinybird adds",
    events('ENGINE_SETTINGS "index_granularity = 8192, ttl_only_drop_parts = 1"'),
    events(),
  ],
  ["the order of settings", events("ENGINE_SETTINGS \"a = 1, b = 'x'\""), events("ENGINE_SETTINGS \"b='x',a=true\"")],
  ["a type alias", typed("n Int64"), typed("n BIGINT")],
  ["a decimal's two forms", typed("n Nullable(Decimal(18, 2))"), typed("`n` Nullable( Decimal64(2) )")],
  [
    "a default's case and casts",
    typed("n DateTime DEFAULT CAST(now(), 'DateTime')"),
    typed("n DateTime DEFAULT NOW()::DateTime"),
  ],
  ["a codec's default level", typed("n Int32 CODEC(Delta(4), ZSTD(1))"), typed("n Int32 CODEC(Delta,ZSTD)")],
  [
    "an index's default granularity",
    events("INDEXES >\n    i (id) TYPE minmax GRANULARITY 1\n"),
    events("INDEXES >\n    i id TYPE minmax\n"),
  ],
  [
    "the order of tokens and tags",
    events("TOKEN a READ", 'TOKEN "b" APPEND', "TAGS x, y"),
    events("TOKEN b APPEND", "TOKEN a READ", "TAGS y,x"),
  ],
  [
    "Kafka's meta columns and defaults",
    table("events", `${COLUMNS}, ${META}`, ...KAFKA, "KAFKA_AUTO_OFFSET_RESET latest", "KAFKA_STORE_HEADERS False"),
    events(...KAFKA),
  ],
  [
    "a query's layout, comments and keywords",
    top("SELECT id FROM events WHERE id != ''"),
    top("select `id` -- who\nfrom events\n  where id <> '';"),
  ],
  [
    "a template's spaces and quotes",
    top("SELECT {{ String(a, 'x') }} AS a"),
    top('SELECT {{String(a,"x", required=False)}} AS a {# why #}'),
  ],
  [
    "a declared default",
    top("SELECT {{ Int32(n, 5) }} AS n"),
    {
      ...top("SELECT {{ Int32(n) }} AS n"),
      contract: { params: [{ name: "n", type: "Int32", required: false, default: 5 }] },
    },
  ],
  [
    "a secret reference",
    connection("broker", "KAFKA_KEY {{tb_secret('K')}}", "KAFKA_SECURITY_PROTOCOL SASL_SSL"),
    connection("broker", 'KAFKA_KEY {{ tb_secret("K") }}'),
  ],
])("%s is no change", (_, live, desired) => {
  expect(meaningOf(live)).toBe(meaningOf(desired));
  const result = plan([live], [desired]);
  expect([result.changes, ...codesIn(result)]).toEqual([false]);
});

test.each<[string, ResourceModel, ResourceModel]>([
  ["the order of a key", events(key("ts, id")), events(key("id, ts"))],
  ["brackets that matter", events(key("(1 + 2) * length(id)")), events(key("1 + 2 * length(id)"))],
  ["an interval's unit", expiring("ts + INTERVAL 60 DAY"), expiring("ts + INTERVAL 60 HOUR")],
  ["the case of a name", typed("id String"), typed("ID String")],
  ["the case of an alias that is a keyword", top("SELECT 1 AS end"), top("SELECT 1 AS End")],
  ["spaces inside a string", top("SELECT 'a b' AS x"), top("SELECT 'a  b' AS x")],
  [
    "spaces inside a template's string",
    top("SELECT {{ String(a, 'a b') }} AS x"),
    top("SELECT {{ String(a, 'a  b') }} AS x"),
  ],
  ["a tag that is part of a word", top("SELECT c{{ n }} FROM t"), top("SELECT c {{ n }} FROM t")],
  [
    "a tag inside a comment",
    top("SELECT 1 -- {% if a %}\n, 2 -- {% end %}"),
    top("SELECT 1 -- {% if b %}\n, 2 -- {% end %}"),
  ],
  ["a time zone", typed("ts DateTime"), typed("ts DateTime('Asia/Tokyo')")],
])("%s is a change", (_, live, desired) => {
  expect(isUpToDate(live, desired)).toBe(false);
  expect(plan([live], [desired]).changes).toBe(true);
});
