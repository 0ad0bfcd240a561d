import { formatPlan, type Method, type PlanInput } from "../../provider/plan";
import type { ResourceModel } from "../../sdk/schema/model";
import {
  codesIn,
  datasourceIn,
  endpoint,
  engine,
  forward,
  hinted,
  keepingRows,
  key,
  pipe,
  plan,
  table,
  ttl,
  view,
} from "./models";

interface Rule {
  live: ResourceModel[];
  desired: ResourceModel[];
  input?: Partial<PlanInput>;
  /** Of every datasource whose method is not `none`. */
  methods: Record<string, Method>;
  /** Forward queries, by datasource. The others must have none. */
  queries?: Record<string, string>;
  losses?: string[];
  /** @default whether anything is lost */
  blocked?: boolean;
  finding?: string;
  prints?: string;
}

const COLUMNS = "ts DateTime, id String, n Int32";
const events = (columns = COLUMNS, ...lines: string[]) => table("events", columns, key("ts"), ...lines);
const keyed = (...lines: string[]) => table("events", COLUMNS, ...lines);
const INDEX = "INDEXES >\n    by_id id TYPE bloom_filter GRANULARITY 1\n";

/** A change to the landing datasource alone. */
function landing(desired: ResourceModel, method: Method, query?: string, more: Partial<Rule> = {}): Rule {
  return {
    live: [events()],
    desired: [desired],
    methods: method === "none" ? {} : { events: method },
    queries: query ? { events: query } : {},
    ...more,
  };
}

const daily = (columns = "day Date, total Int64", ...lines: string[]) =>
  table("daily", columns, engine("SummingMergeTree"), key("day"), ...lines);
const WIDER = "day Date, total Int128";
const ROLLUP = "SELECT toDate(ts) AS day, sum(n) AS total FROM events GROUP BY day";
const FILTERED = ROLLUP.replace("GROUP", "WHERE n > 0 GROUP");
const rollup = (sql = ROLLUP, ...lines: string[]) => view("daily_mv", "daily", sql, ...lines);
const monthly = [
  table("monthly", "month Date, total Int64", key("month")),
  view("monthly_mv", "monthly", "SELECT toStartOfMonth(day) AS month, total FROM daily"),
];
const chain = [events(), daily(), rollup()];
const other = table("other", COLUMNS, key("ts"));
const ALL = "SELECT *";
const IN_PLACE = "DEPLOYMENT_METHOD alter";
const [week, month] = [events(COLUMNS, ttl(7)), events(COLUMNS, ttl(30))];

const ALTER: Record<string, Rule> = {
  "adding a column": landing(events(`${COLUMNS}, country String DEFAULT ''`), "alter"),
  "adding a column in the middle": landing(events("ts DateTime, country String, id String, n Int32"), "alter"),
  "removing a column, which is cheap and loses data": landing(events("ts DateTime, id String"), "alter", undefined, {
    losses: ["events.n"],
  }),
  "making a column nullable": landing(events("ts DateTime, id Nullable(String), n Int32"), "alter"),
  "making a low-cardinality column nullable": landing(
    events("ts DateTime, id LowCardinality(Nullable(String))"),
    "alter",
    undefined,
    {
      live: [events("ts DateTime, id LowCardinality(String)")],
    },
  ),
  "adding a TTL": landing(month, "alter", undefined, { losses: ["events:ttl"], prints: "older than 30 days" }),
  "shortening a TTL": landing(week, "alter", undefined, { live: [month], losses: ["events:ttl"] }),
  "lengthening a TTL": landing(month, "alter", undefined, { live: [week] }),
  "removing a TTL": landing(events(), "alter", undefined, { live: [week] }),
  "adding a conditional TTL": landing(
    events(COLUMNS, `ENGINE_TTL "ts + INTERVAL 30 DAY, ts + INTERVAL 1 DAY DELETE WHERE n = 0"`),
    "alter",
    undefined,
    {
      live: [month],
      losses: ["events:ttl"],
    },
  ),
  "adding an index": landing(events(COLUMNS, INDEX), "alter"),
  "dropping an index": landing(events(), "alter", undefined, { live: [events(COLUMNS, INDEX)] }),
  "modifying an index": landing(events(COLUMNS, INDEX.replace("1", "4")), "alter", undefined, {
    live: [events(COLUMNS, INDEX)],
  }),
  "an ALTER shows only after promotion": landing(events(COLUMNS, INDEX), "alter", undefined, {
    prints: "visible after promotion",
  }),
  "a description, a token or a JSONPath leaves the table alone": landing(
    events("ts DateTime `json:$.at`, id String, n Int32", "DESCRIPTION new", "TOKEN reader READ"),
    "none",
  ),
};

const REWRITE: Record<string, Rule> = {
  "a type": landing(events("ts DateTime, id String, n Int64"), "rewrite", "SELECT ts, id, CAST(n, 'Int64') AS n"),
  "String to LowCardinality(String), which loses nothing": landing(
    events("ts DateTime, id LowCardinality(String), n Int32"),
    "rewrite",
    "SELECT ts, CAST(id, 'LowCardinality(String)') AS id, n",
  ),
  "nullable to required": landing(events(), "rewrite", "SELECT ts, CAST(id, 'String') AS id, n", {
    live: [events("ts DateTime, id Nullable(String), n Int32")],
    finding: "warning TB202",
  }),
  "a codec": landing(events("ts DateTime, id String CODEC(ZSTD(3)), n Int32"), "rewrite", ALL),
  "a default": landing(events("ts DateTime, id String DEFAULT 'x', n Int32"), "rewrite", ALL),
  "the order of columns": landing(events("ts DateTime, n Int32, id String"), "rewrite", "SELECT ts, n, id"),
  "the sorting key, with SELECT *": landing(keyed(key("id, ts")), "rewrite", ALL, {
    prints: "sorting key  ts -> id, ts  needs a rewrite",
  }),
  "the partition key": landing(events(COLUMNS, `ENGINE_PARTITION_KEY "toYYYYMM(ts)"`), "rewrite", ALL),
  "the sampling key": landing(
    keyed(key("ts, cityHash64(id)"), `ENGINE_SAMPLING_KEY "cityHash64(id)"`),
    "rewrite",
    ALL,
    {
      live: [keyed(key("ts, cityHash64(id)"))],
    },
  ),
  "the primary key": landing(keyed(key("ts, id"), `ENGINE_PRIMARY_KEY "ts"`), "rewrite", ALL, {
    live: [keyed(key("ts, id"))],
  }),
  "the engine's settings": landing(events(COLUMNS, `ENGINE_SETTINGS "index_granularity=1024"`), "rewrite", ALL),
  "a setting that Tinybird may also add by itself": landing(
    events(COLUMNS, `ENGINE_SETTINGS "ttl_only_drop_parts=1"`),
    "rewrite",
    ALL,
  ),
  "the engine's type": landing(events(COLUMNS, engine("ReplacingMergeTree")), "rewrite", ALL, {
    losses: ["events:duplicates"],
  }),
  "the engine's arguments": landing(events(COLUMNS, engine("ReplacingMergeTree"), "ENGINE_VER n"), "rewrite", ALL, {
    live: [events(COLUMNS, engine("ReplacingMergeTree"))],
    finding: "warning TB109",
  }),
  "to the Null engine": landing(keyed(engine("Null")), "rewrite", ALL, { losses: ["events:rows"] }),
  "a coarser key on a deduplicating engine": landing(keyed(engine("ReplacingMergeTree"), key("id")), "rewrite", ALL, {
    live: [keyed(engine("ReplacingMergeTree"), key("id, ts"))],
    losses: ["events:duplicates"],
  }),
  "a finer key on a deduplicating engine": landing(
    keyed(engine("ReplacingMergeTree"), key("ts, id, n")),
    "rewrite",
    ALL,
    {
      live: [keyed(engine("ReplacingMergeTree"), key("id, toDate(ts)"))],
    },
  ),
  "a finer partition on a deduplicating engine": landing(
    keyed(engine("ReplacingMergeTree"), key("id"), "ENGINE_PARTITION_KEY toDate(ts)"),
    "rewrite",
    ALL,
    {
      live: [keyed(engine("ReplacingMergeTree"), key("id"), "ENGINE_PARTITION_KEY toYear(ts)")],
    },
  ),
  "a coarser partition on a deduplicating engine": landing(
    keyed(engine("ReplacingMergeTree"), key("id"), "ENGINE_PARTITION_KEY toYear(ts)"),
    "rewrite",
    ALL,
    {
      live: [keyed(engine("ReplacingMergeTree"), key("id"), "ENGINE_PARTITION_KEY toDate(ts)")],
      losses: ["events:duplicates"],
    },
  ),
  "a TTL together with a key": landing(keyed(key("id")), "rewrite", ALL, { live: [week] }),
  "columns added and removed during a rewrite": landing(
    table("events", "ts DateTime, id String, flag Bool, tag String DEFAULT 'x'", key("id")),
    "rewrite",
    "SELECT ts, id, defaultValueOfTypeName('Bool') AS flag, CAST('x', 'String') AS tag",
    { losses: ["events.n"] },
  ),
  "a silent cast is a loss": landing(
    events("ts DateTime, id String, n Int8"),
    "rewrite",
    "SELECT ts, id, CAST(n, 'Int8') AS n",
    {
      losses: ["events.n"],
    },
  ),
  "a cast that can fail is not": landing(
    events("ts DateTime, id UUID, n Int32"),
    "rewrite",
    "SELECT ts, CAST(id, 'UUID') AS id, n",
    {
      prints: "the deployment fails and nothing changes",
    },
  ),
  "a large backfill runs on on-demand compute": landing(keyed(key("id")), "rewrite", ALL, {
    input: { sizes: { events: { rows: 120e6, bytes: 8.4e9 } } },
    finding: "info TB106",
    prints: "REWRITE and backfill, 120M rows (8.4 GB)",
  }),
};

const UUIDS = "ts DateTime, id UUID, n Int32";
const RENAMED = "ts DateTime, user_id String, n Int32";
const FORWARD_QUERIES: Record<string, Rule> = {
  "an incompatible conversion takes a hint": landing(
    hinted(events("ts DateTime, id Int64, n Int32"), { id: { migrate: "cityHash64(id) % 1000" } }),
    "rewrite",
    "SELECT ts, CAST(cityHash64(id) % 1000, 'Int64') AS id, n",
  ),
  "a conversion with no cast stops": landing(
    events("ts DateTime, id String, n Array(Int32)"),
    "rewrite",
    "SELECT ts, id, CAST(n, 'Array(Int32)') AS n",
    {
      blocked: true,
      finding: "error TB212",
    },
  ),
  "castOrDefault accepts bad values, as a loss": landing(
    hinted(events(UUIDS), { id: { castOrDefault: true } }),
    "rewrite",
    "SELECT ts, accurateCastOrDefault(id, 'UUID') AS id, n",
    { losses: ["events.id"] },
  ),
  "a rename without a hint is a drop and an add, and stops": landing(events(RENAMED), "alter", undefined, {
    losses: ["events.id"],
    prints: 'add .renamedFrom("id") to user_id',
  }),
  "a rename with its hint": landing(
    hinted(events(RENAMED), { user_id: { renamedFrom: "id" } }),
    "rewrite",
    "SELECT ts, id AS user_id, n",
  ),
  "a hint does nothing once live has the change": landing(
    hinted(events(), { id: { renamedFrom: "user", castOrDefault: true }, n: { backfill: "1", migrate: "n * 2" } }),
    "none",
  ),
  "an old migrate does not run again when the column becomes nullable": landing(
    hinted(events("ts DateTime, id String, n Nullable(Int32)"), { n: { migrate: "n * 100" } }),
    "alter",
    undefined,
    { finding: "warning TB305" },
  ),
  "a left-over query would convert values a second time": landing(
    keyed(key("id"), forward("SELECT ts, id, n * 100 AS n")),
    "rewrite",
    "SELECT ts, id, n * 100 AS n",
    { finding: "warning TB303", losses: ["events.n"] },
  ),
  "a query that cannot be read still has its casts judged": landing(
    events("ts DateTime, id String, n Int8", forward("SELECT COLUMNS('.')")),
    "rewrite",
    "SELECT COLUMNS('.')",
    { losses: ["events.n"] },
  ),
  "a plain cast would mix up renumbered enums": landing(
    events("ts DateTime, e Enum8('b' = 1, 'a' = 2)", forward(ALL)),
    "rewrite",
    ALL,
    { live: [events("ts DateTime, e Enum8('a' = 1, 'b' = 2)")], losses: ["events.e"] },
  ),
  "SELECT * would turn NULL into the default": landing(events(COLUMNS, forward(ALL)), "rewrite", ALL, {
    live: [events("ts DateTime, id Nullable(String), n Int32")],
    losses: ["events.id"],
  }),
  "a split": landing(
    hinted(events("ts DateTime, head String, tail String, n Int32"), {
      head: { backfill: "left(id, 1)" },
      tail: { backfill: "substring(id, 2)" },
    }),
    "rewrite",
    "SELECT ts, CAST(left(id, 1), 'String') AS head, CAST(substring(id, 2), 'String') AS tail, n",
    { losses: ["events.id"] },
  ),
  "a date made from a time that stays loses nothing": landing(
    hinted(events(`${COLUMNS}, day Date`), { day: { backfill: "toDate(ts)" } }),
    "rewrite",
    "SELECT ts, id, n, CAST(toDate(ts), 'Date') AS day",
  ),
  "nor does it by hand": landing(
    events(`${COLUMNS}, day Date`, forward("SELECT *, toDate(ts) AS day")),
    "rewrite",
    "SELECT *, toDate(ts) AS day",
  ),
  "migrate may say what becomes of bad values": landing(
    hinted(events(UUIDS), { id: { migrate: "toUUIDOrZero(id)" } }),
    "rewrite",
    "SELECT ts, CAST(toUUIDOrZero(id), 'UUID') AS id, n",
    { finding: "warning TB306" },
  ),
  "a computed column": landing(
    hinted(events(`${COLUMNS}, twice Int64`), { twice: { backfill: "n * 2" } }),
    "rewrite",
    "SELECT ts, id, n, CAST(n * 2, 'Int64') AS twice",
  ),
  ...Object.fromEntries(
    [
      "SELECT ts, CAST(id, 'UUID') as id, n",
      "SELECT * except 'id', toUUID(id) AS id",
      "SELECT * EXCEPT (id), id::UUID id",
      "SELECT * REPLACE (CAST(id AS UUID) AS id)",
    ].map((query) => [`a hand-written query: ${query}`, landing(events(UUIDS, forward(query)), "rewrite", query)]),
  ),
  "a hand-written rename": landing(
    events(RENAMED, forward("SELECT ts, id AS user_id, n")),
    "rewrite",
    "SELECT ts, id AS user_id, n",
  ),
  ...Object.fromEntries(
    [
      ["FROM is refused", "SELECT * FROM events", "has a FROM clause"],
      ["WHERE is refused", "SELECT * WHERE n > 0", "has a WHERE clause"],
      ["a missing column is refused", "SELECT ts, id", "does not yield n"],
      ["a column that live lacks is refused", "SELECT ts, id, n, user AS extra", "reads user"],
    ].map(([name, query = "", prints]) => [
      name,
      landing(keyed(key("id"), forward(query)), "rewrite", query, { blocked: true, prints }),
    ]),
  ),
  "a query turns an ALTER into a rewrite": landing(
    events(`${COLUMNS}, x Int8`, forward("SELECT *, 0 AS x")),
    "rewrite",
    "SELECT *, 0 AS x",
    {
      finding: "warning TB302",
    },
  ),
  "a left-over query would overwrite live values": landing(
    keyed(key("id"), forward("SELECT ts, id, 0 AS n")),
    "rewrite",
    "SELECT ts, id, 0 AS n",
    {
      live: [events(COLUMNS, forward("SELECT ts, id, 0 AS n"))],
      finding: "warning TB303",
      losses: ["events.n"],
    },
  ),
  "removing the query after promotion changes nothing": landing(events(), "none", undefined, {
    live: [events(COLUMNS, forward("SELECT ts, user AS id, n"))],
  }),
  "a query on a table that does not change is not sent": landing(
    events(COLUMNS, forward("SELECT ts, id, 0 AS n")),
    "none",
    undefined,
    {
      finding: "info TB304",
    },
  ),
};

const COUNTS = (type: string) => `day Date, total AggregateFunction(count, ${type})`;
const RECOUNT = "SELECT day, CAST(total, 'AggregateFunction(count, UInt64)') AS total";
const MATERIALIZED: Record<string, Rule> = {
  "a new target is backfilled": {
    live: [events()],
    desired: chain,
    methods: { daily: "create" },
    prints: "CREATE and backfill from daily_mv",
  },
  "BACKFILL skip creates it empty": {
    live: [events()],
    desired: [events(), daily(undefined, "BACKFILL skip"), rollup()],
    methods: { daily: "create" },
    prints: "CREATE without backfill",
  },
  "BACKFILL skip does nothing once it exists": {
    live: chain,
    desired: [events(), daily(WIDER, "BACKFILL skip"), rollup()],
    methods: { daily: "rebuild" },
    finding: "warning TB103",
  },
  "a new target over a short TTL gets what there is": {
    live: [week],
    desired: [week, daily(), rollup()],
    methods: { daily: "create" },
    finding: "warning TB102",
  },
  "a changed schema is recalculated": {
    live: chain,
    desired: [events(), daily(WIDER), rollup()],
    methods: { daily: "rebuild" },
  },
  "a changed engine is recalculated, and loses nothing": {
    live: chain,
    desired: [events(), table("daily", "day Date, total Int64", engine("ReplacingMergeTree"), key("day")), rollup()],
    methods: { daily: "rebuild" },
  },
  "SELECT * copies it instead": {
    live: chain,
    desired: [events(), daily(undefined, "ENGINE_PARTITION_KEY toYear(day)", forward(ALL)), rollup()],
    methods: { daily: "rewrite" },
    queries: { daily: ALL },
  },
  "a changed query rebuilds it, and filters may lose what no rule sees": {
    live: chain,
    desired: [events(), daily(), rollup(FILTERED)],
    methods: { daily: "rebuild" },
    finding: "info TB101",
    prints: "because the query of daily_mv changes",
  },
  "a deduplicating source may have forgotten rows": {
    live: [events(COLUMNS, engine("ReplacingMergeTree")), daily(), rollup()],
    desired: [events(COLUMNS, engine("ReplacingMergeTree")), daily(WIDER), rollup()],
    methods: { daily: "rebuild" },
    finding: "warning TB101",
  },
  "a changed pipe that the view reads rebuilds it": {
    live: [events(), daily(), pipe("hits", "SELECT * FROM events"), rollup(ROLLUP.replace("events", "hits"))],
    desired: [
      events(),
      daily(),
      pipe("hits", "SELECT * FROM events WHERE n > 0"),
      rollup(ROLLUP.replace("events", "hits")),
    ],
    methods: { daily: "rebuild" },
  },
  "a view's description moves nothing": {
    live: chain,
    desired: [events(), daily(), { ...rollup(), description: "new" }],
    methods: {},
  },
  "a new GROUP BY column rebuilds it": {
    live: chain,
    desired: [
      events(),
      table("daily", "day Date, id String, total Int64", engine("SummingMergeTree"), key("day, id")),
      rollup("SELECT toDate(ts) AS day, id, sum(n) AS total FROM events GROUP BY day, id"),
    ],
    methods: { daily: "rebuild" },
  },
  "DEPLOYMENT_METHOD alter changes the query in place": {
    live: [week, daily(), rollup()],
    desired: [
      week,
      daily("day Date, total Int64, hits UInt64"),
      rollup(ROLLUP.replace(" FROM", ", count() AS hits FROM"), IN_PLACE),
    ],
    methods: { daily: "alter" },
    finding: "info TB104",
  },
  "ALTER cannot change a view's source": {
    live: [...chain, other],
    desired: [events(), other, keepingRows(daily()), rollup(ROLLUP.replace("events", "other"), IN_PLACE)],
    methods: { daily: "rewrite" },
    queries: { daily: ALL },
    blocked: true,
    finding: "error TB105",
  },
  "a changed source loses the old rows": {
    live: [...chain, other],
    desired: [events(), other, daily(), rollup(ROLLUP.replace("events", "other"))],
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
  },
  "a changed source with SELECT * keeps them": {
    live: [...chain, other],
    desired: [events(), other, daily(undefined, forward(ALL)), rollup(ROLLUP.replace("events", "other"))],
    methods: { daily: "rewrite" },
    queries: { daily: ALL },
  },
  "a source with a shorter TTL loses history": {
    live: [week, daily(), rollup()],
    desired: [week, daily(WIDER), rollup()],
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
    prints: "history older than 7 days would be lost",
  },
  "the window that is lost is stated": {
    live: [month, daily(undefined, ttl(90, "day")), rollup()],
    desired: [month, daily(undefined, ttl(90, "day")), rollup(FILTERED)],
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
    prints: "history between 30 days and 90 days old would be lost",
  },
  "consent accepts the loss of history": {
    live: [week, daily(), rollup()],
    desired: [week, daily(WIDER), rollup()],
    input: { allowDataLoss: ["daily"] },
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
    blocked: false,
  },
  "a forward query keeps the history": {
    live: [week, daily(COUNTS("UInt16")), rollup()],
    desired: [week, daily(COUNTS("UInt64"), forward(RECOUNT)), rollup()],
    methods: { daily: "rewrite" },
    queries: { daily: RECOUNT },
  },
  "keepRows writes that query": {
    live: [week, daily(COUNTS("UInt16")), rollup()],
    desired: [week, keepingRows(daily(COUNTS("UInt64"))), rollup()],
    methods: { daily: "rewrite" },
    queries: { daily: RECOUNT },
  },
  "keepRows sends nothing while ALTER will do": {
    live: [events(), daily(undefined, ttl(7, "day")), rollup()],
    desired: [events(), keepingRows(daily()), rollup()],
    methods: { daily: "alter" },
  },
  "a source with a longer TTL loses nothing": {
    live: [month, daily(undefined, ttl(7, "day")), rollup()],
    desired: [month, daily(WIDER, ttl(7, "day")), rollup()],
    methods: { daily: "rebuild" },
  },
  "removing the source's TTL does not bring its rows back": {
    live: [week, daily(), rollup()],
    desired: [events(), daily(WIDER), rollup()],
    methods: { events: "alter", daily: "rebuild" },
    losses: ["daily:history"],
  },
  "a Null source loses everything": {
    live: [keyed(engine("Null")), daily(), rollup()],
    desired: [keyed(engine("Null")), daily(WIDER), rollup()],
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
    prints: "Null engine and stores no rows: all history would be lost",
  },
  "unchanged downstream datasources are rebuilt": {
    live: [...chain, ...monthly],
    desired: [keyed(key("id")), daily(), rollup(), ...monthly],
    methods: { events: "rewrite", daily: "rebuild", monthly: "rebuild" },
    queries: { events: ALL },
    prints: "downstream: daily and monthly are rebuilt from their views",
  },
  "a short TTL reaches through a rebuilt datasource": {
    live: [week, daily(), rollup(), ...monthly],
    desired: [week, daily(WIDER), rollup(), ...monthly],
    methods: { daily: "rebuild", monthly: "rebuild" },
    losses: ["daily:history", "monthly:history"],
  },
  "an unchanged downstream datasource uses its SELECT *": {
    live: chain,
    desired: [keyed(key("id")), daily(undefined, forward(ALL)), rollup()],
    methods: { events: "rewrite", daily: "rewrite" },
    queries: { events: ALL, daily: ALL },
  },
  "and no other query will do for it": {
    live: chain,
    desired: [keyed(key("id")), daily(undefined, forward("SELECT day, total + 1 AS total")), rollup()],
    methods: { events: "rewrite", daily: "rewrite" },
    queries: { events: ALL, daily: "SELECT day, total + 1 AS total" },
    losses: ["daily.total"],
    prints: "must be SELECT *",
  },
  "an ALTER upstream backfills nothing": {
    live: chain,
    desired: [events(`${COLUMNS}, x Int8`), daily(), rollup()],
    methods: { events: "alter" },
  },
  "a new view into an existing target rebuilds it": {
    live: [...chain, other],
    desired: [...chain, other, view("more_mv", "daily", ROLLUP.replace("events", "other"))],
    methods: { daily: "rebuild" },
  },
  "unless it has SELECT *": {
    live: [...chain, other],
    desired: [
      events(),
      other,
      daily(undefined, forward(ALL)),
      rollup(),
      view("more_mv", "daily", ROLLUP.replace("events", "other")),
    ],
    methods: { daily: "rewrite" },
    queries: { daily: ALL },
  },
  "a first view into a landing datasource loses what was ingested": {
    live: [events(), daily()],
    desired: chain,
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
  },
  "a rebuild loses what a copy pipe wrote": {
    live: [...chain, other, pipe("old", ROLLUP.replace("events", "other"), "TYPE copy", "TARGET_DATASOURCE daily")],
    desired: [events(), other, daily(WIDER), rollup()],
    methods: { daily: "rebuild" },
    losses: ["daily:history"],
  },
  "a copy that starts to replace a datasource is pointed out": {
    live: [events(), daily()],
    desired: [events(), daily(), pipe("snapshot", ROLLUP, "TYPE copy", "TARGET_DATASOURCE daily", "COPY_MODE replace")],
    methods: {},
    finding: "warning TB110",
  },
  "renaming a view loses nothing": {
    live: chain,
    desired: [events(), daily(), view("renamed", "daily", ROLLUP)],
    methods: { daily: "rebuild" },
  },
  "removing a view keeps its target's rows": { live: chain, desired: [events(), daily()], methods: {} },
  "an endpoint moves no data": {
    live: chain,
    desired: [...chain, endpoint("top", "SELECT * FROM daily")],
    methods: {},
  },
};

describe.each([
  ["ALTER", ALTER],
  ["rewrite", REWRITE],
  ["forward queries", FORWARD_QUERIES],
  ["materialized targets", MATERIALIZED],
])("%s", (_, rules) => {
  test.each(Object.entries(rules))("%s", (_, { live, desired, input, methods, queries = {}, losses = [], ...rule }) => {
    const result = plan(live, desired, input);
    const parts = result.datasources;
    expect(
      Object.fromEntries(parts.flatMap(({ name, method }) => (method === "none" ? [] : [[name, method]]))),
    ).toEqual(methods);
    expect(
      Object.fromEntries(parts.flatMap(({ name, forwardQuery }) => (forwardQuery ? [[name, forwardQuery]] : []))),
    ).toEqual(queries);
    expect(parts.flatMap((part) => part.losses)).toEqual(losses);
    expect(result.blocked).toBe(rule.blocked ?? losses.length > 0);
    for (const [name, query] of Object.entries(queries))
      expect(datasourceIn(result, name).deploy?.forwardQuery).toBe(query);
    if (rule.finding) expect(codesIn(result)).toContain(rule.finding);
    if (rule.prints) expect(formatPlan(result)).toContain(rule.prints);
  });
});
