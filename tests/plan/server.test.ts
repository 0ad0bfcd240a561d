import { formatPlan, type ServerVerdict, UNKNOWN_VALUE } from "../../provider/plan";
import type { ResourceModel } from "../../sdk/schema/model";
import {
  codesIn,
  connection,
  datasourceIn,
  endpoint,
  forward,
  keepingRows,
  key,
  plan,
  said,
  table,
  ttl,
  verdict,
  view,
} from "./models";

const events = (...lines: string[]) => table("events", "ts DateTime, n Int64", ...lines);
const totals = table("totals", "n Int64");
const totalsView = view("totals_mv", "totals", "SELECT n FROM events");
const top = endpoint("top", "SELECT n FROM totals");
const FROM_VIEWS = [{ datasource: "totals", kind: "backfill_with_mv_queries", view: "totals_mv" }];
const copied = (datasource: string) => [{ datasource, kind: "backfill_with_forward_query" }];

describe("the server's verdict", () => {
  /** Only an endpoint is added. */
  const adding = (live: ResourceModel[], more: Parameters<typeof verdict>[0], desired = live) =>
    plan(live, [...desired, top], { server: verdict({ pipes: { created: ["top"] }, ...more }) });
  const chain = [events(), totals, totalsView];

  test.each<[string, Parameters<typeof verdict>[0], string[]]>([
    ["agreement says nothing", {}, []],
    [
      "a warning is shown",
      { messages: [{ key: "top.pipe", severity: "warning", message: "slow" }] },
      ["warning TB701"],
    ],
    ["a refusal blocks", { accepted: false, messages: [{ severity: "error", message: "no" }] }, ["error TB701"]],
    ["even with no reason", { accepted: false }, ["error TB701"]],
    ["a change that we do not see is a warning", { datasources: { changed: ["events"] } }, ["warning TB702"]],
    ["no change at all is a warning", { pipes: {} }, ["warning TB702"]],
    ["a harmless rebuild is a warning", { movements: FROM_VIEWS }, ["warning TB702", "info TB101"]],
    ["a deleted datasource is an error", { datasources: { deleted: ["events"] } }, ["error TB703"]],
    ["so is one that we never read", { connections: { deleted: ["theirs"] } }, ["error TB703"]],
    ["and one that would be created again", { datasources: { created: ["events"] } }, ["error TB703"]],
    ["and taking over what someone has just created", { pipes: { changed: ["top"] } }, ["error TB703"]],
  ])("%s", (_, more, codes) => {
    expect(codesIn(adding(chain, more))).toEqual(codes);
  });

  test("an unforeseen rebuild that loses history needs consent", () => {
    const result = adding([events(ttl(7)), totals, totalsView], { movements: FROM_VIEWS });
    expect(datasourceIn(result, "totals")).toMatchObject({ method: "rebuild", losses: ["totals:history"] });
    expect(result.blocked).toBe(true);
  });

  test("a flag that only the server wants can be sent", () => {
    const wider = [events(), table("totals", "n Int128"), totalsView];
    const messages = [
      { key: "totals.datasource", severity: "error", message: "Use --allow-destructive-operations." },
    ] as const;
    expect(said(plan(chain, wider, { server: verdict({ accepted: false, messages }) }), "TB701")).toContain(
      'allowDataLoss: ["totals:history"]',
    );
    expect(plan(chain, wider, { allowDataLoss: ["totals:history"] })).toMatchObject({
      destructive: true,
      blocked: false,
    });
  });

  test("a rebuild of rows that are to be kept is an error", () => {
    expect(codesIn(adding(chain, { movements: FROM_VIEWS }, [events(), keepingRows(totals), totalsView]))).toContain(
      "error TB703",
    );
  });

  test("a rebuild through a view that we could not read is an error", () => {
    expect(codesIn(adding([events(), totals], { movements: FROM_VIEWS }))).toContain("error TB703");
  });

  test("running someone else's left-over query is an error", () => {
    const live = [events(forward("SELECT ts, 0 AS n")), totals];
    const server = verdict({ pipes: { created: ["top"] }, movements: copied("events") });
    expect(codesIn(plan(live, [...live, top], { server, foreign: new Set(["events.datasource"]) }))).toContain(
      "error TB216",
    );
  });

  test("its movements are shown, and a missing one is a warning", () => {
    const rewriting = (movements: ServerVerdict["movements"]) =>
      plan([events()], [events(key("n"))], { server: verdict({ datasources: { changed: ["events"] }, movements }) });
    expect(said(rewriting(copied("events")), "TB704")).toContain("backfilled with a forward query");
    expect(codesIn(rewriting([]))).toEqual(["warning TB702"]);
  });

  test("taking our old forward query away is no disagreement", () => {
    const result = adding([events(forward("SELECT *")), totals], { datasources: { changed: ["events"] } }, [
      events(),
      totals,
    ]);
    expect(codesIn(result)).toEqual([]);
  });
});

const kafka = ({ topic = "clicks", group = "readers", name = "events" }, ...lines: string[]) =>
  table(
    name,
    "ts DateTime",
    "KAFKA_CONNECTION_NAME broker",
    `KAFKA_TOPIC ${topic}`,
    `KAFKA_GROUP_ID ${group}`,
    ...lines,
  );
const broker = (servers: string, ...lines: string[]) =>
  connection("broker", `KAFKA_BOOTSTRAP_SERVERS ${servers}`, ...lines);

describe("values that are not known yet", () => {
  test("are decided at apply, while the schema plan still shows", () => {
    const wider = { ...kafka({ topic: UNKNOWN_VALUE }), columns: [...kafka({}).columns, { name: "n", type: "Int8" }] };
    const result = plan([broker("a:9092"), kafka({})], [broker(UNKNOWN_VALUE), wider]);
    expect(datasourceIn(result, "events").method).toBe("alter");
    expect(said(result, "TB107")).toMatch(/topic\.\n.*KAFKA_BOOTSTRAP_SERVERS\./);
    expect(codesIn(result)).toEqual(["info TB107", "info TB107"]);
    expect(datasourceIn(result, "events").deploy?.source).toEqual(wider.source);
  });

  test("a new datasource shows its columns, however many others are new", () => {
    const others = Array.from({ length: 9 }, (_, at) => table(`other_${at}`, "hidden Int8"));
    const text = formatPlan(plan([], [kafka({ topic: UNKNOWN_VALUE }), ...others]));
    expect(text).toMatch(/^events: CREATE with 1 column, empty\n {2}\+ ts +DateTime\n {2}\+ engine +MergeTree\n/);
    expect(text).not.toMatch(new RegExp(`hidden|${UNKNOWN_VALUE}`));
  });

  test.each<[string, ResourceModel]>([
    ["a column's name", table("events", `ts DateTime, ${UNKNOWN_VALUE} Int64`, ttl(7), "TOKEN reader READ")],
    ["a TTL", events(`ENGINE_TTL "${UNKNOWN_VALUE}"`, "TOKEN reader READ")],
    ["a token", events(ttl(7), `TOKEN ${UNKNOWN_VALUE} READ`)],
    ["a datasource's name", { ...events(), name: `${UNKNOWN_VALUE}_events` }],
  ])("%s is never a removal", (_, desired) => {
    const result = plan([events(ttl(7), "TOKEN reader READ")], [desired]);
    expect(codesIn(result)).toEqual(["info TB107"]);
    expect(result).toMatchObject({ changes: true, probes: [] });
  });
});

describe("Kafka", () => {
  const EARLIEST = "KAFKA_AUTO_OFFSET_RESET earliest";

  test.each([
    [
      "a topic",
      kafka({ topic: "views" }),
      "Ingestion from clicks stops, leaving its unread messages; the stored rows stay.",
    ],
    ["a group, from the latest", kafka({ group: "new" }), "the messages not read yet are skipped"],
    ["a group, from the earliest", kafka({ group: "new" }, EARLIEST), "ingested again, as duplicates"],
    ["an offset reset", kafka({}, EARLIEST), "ingestion goes on where it is"],
  ])("changing %s says what happens to ingestion, and copies nothing", (_, desired, text) => {
    const result = plan([kafka({})], [desired]);
    expect(said(result, "TB501")).toContain(text);
    expect(datasourceIn(result, "events")).toMatchObject({ action: "update", method: "none", losesData: false });
  });

  test("a topic and group that someone else reads is an error", () => {
    const theirs = kafka({ name: "theirs" });
    const adding = (ours: ResourceModel) => plan([theirs], [theirs, ours], { foreign: new Set(["theirs.datasource"]) });
    expect(said(adding(kafka({})), "TB502")).toContain(
      "theirs and events read the topic clicks with the group readers",
    );
    expect(adding(kafka({ group: "ours" })).blocked).toBe(false);
  });

  test("meta columns are not shown when they come, and are carried through a rewrite", () => {
    expect(formatPlan(plan([table("events", "ts DateTime")], [kafka({})]))).not.toContain("__");
    const retyped = { ...kafka({}), columns: [{ name: "ts", type: "DateTime64(3)" }] };
    for (const desired of [retyped, { ...retyped, forwardQuery: "SELECT CAST(ts, 'DateTime64(3)') AS ts" }]) {
      const part = datasourceIn(plan([kafka({})], [desired]), "events");
      expect(part.forwardQuery).toBe(
        "SELECT CAST(ts, 'DateTime64(3)') AS ts, __value, __topic, __partition, __offset, __timestamp, __key",
      );
      expect([part.edits.map(({ subject }) => subject), part.findings]).toEqual([["ts"], []]);
    }
  });

  test("stored headers are data, so turning them off is a loss", () => {
    expect(datasourceIn(plan([kafka({}, "KAFKA_STORE_HEADERS True")], [kafka({})]), "events").losses).toEqual([
      "events.__headers",
    ]);
  });

  test("a rotated secret deploys the connection again, and rewrites nothing", () => {
    const project = [broker("a:9092"), kafka({})];
    const result = plan(project, project, { rotated: new Set(["broker"]) });
    expect([result.changes, result.connections[0]?.action, result.datasources[0]?.method, ...codesIn(result)]).toEqual([
      true,
      "update",
      "none",
      "info TB503",
    ]);
  });

  test("a connection's settings are named and never printed", () => {
    const result = plan(
      [broker("old:9092", "KAFKA_SECRET hunter2"), kafka({})],
      [broker("fresh:9092", "KAFKA_KEY letmein"), kafka({})],
    );
    expect(formatPlan(result)).toContain("~ KAFKA_BOOTSTRAP_SERVERS\n  - KAFKA_SECRET\n  + KAFKA_KEY");
    expect(JSON.stringify(result)).not.toMatch(/9092|hunter2|letmein/);
    expect(said(result, "TB501")).toContain("the offsets of events do not come along");
  });

  test("a connection that is still used cannot go", () => {
    expect(codesIn(plan([broker("a:9092"), kafka({})], [kafka({})]))).toEqual(["error TB405"]);
  });
});
