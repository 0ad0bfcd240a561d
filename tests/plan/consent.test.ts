import { consentLine, consentsFor, formatPlan, type PlanInput, type ProbeResult } from "../../provider/plan";
import { codesIn, datasourceIn, engine, hinted, key, plan, said, table, ttl, verdict, view } from "./models";

const events = (columns: string, ...lines: string[]) => table("events", `ts DateTime, ${columns}`, key("ts"), ...lines);
const live = [events("n Int64, user_agent String"), table("old_events", "ts DateTime")];
const desired = [events("n Int64", ttl(30))];

describe("consent", () => {
  test("the error has the exact line, with what was there already", () => {
    const result = plan(live, desired, { allowDataLoss: ["old_events"] });
    expect(result).toMatchObject({ blocked: true, destructive: false });
    expect(said(result, "TB601")).toContain('\n  allowDataLoss: ["old_events", "events.user_agent", "events:ttl"]');
  });

  test.each([
    [["events.user_agent", "events:ttl", "old_events"], true],
    [["events", "old_events"], true],
    [["events.user_agent", "old_events"], false],
    [["events", "old_events.ts"], false],
    [["events", "old_events:rows"], false],
    [["*"], false],
  ])("%j covers every loss: %s", (allowDataLoss, covered) => {
    expect(plan(live, desired, { allowDataLoss })).toMatchObject({ blocked: !covered, destructive: covered });
  });

  test("consent that covers nothing is reported, and sends no flag", () => {
    const result = plan(desired, desired, { allowDataLoss: ["events.user_agent", "branch:old"] });
    expect(result).toMatchObject({ blocked: false, destructive: false });
    expect(said(result, "TB602")).toMatch(/^allowDataLoss names "events.user_agent", which/);
  });

  test("only a bare name drops a datasource", () => {
    expect([["events"], ["events:ttl", "events.n"], undefined].map((names) => consentsFor(names, "events"))).toEqual([
      true,
      false,
      false,
    ]);
    expect(consentLine(["b", "a"], ["a"])).toBe('allowDataLoss: ["a", "b"]');
  });

  test("an empty table needs it too", () => {
    expect(plan(live, [live[0] ?? events("")], { sizes: { old_events: { rows: 0 } } }).blocked).toBe(true);
  });

  test("consent to a drop settles that it is no rename", () => {
    const sides = [[events("a String")], [events("b String")]] as const;
    expect(codesIn(plan([...sides[0]], [...sides[1]]))).toContain("error TB210");
    expect(codesIn(plan([...sides[0]], [...sides[1]], { allowDataLoss: ["events.a"] }))).toEqual(["warning TB204"]);
  });

  test("the likeliest rename is the one suggested", () => {
    const result = plan(
      [events("user String, page String, n Int8")],
      [events("page_url String, user_id String, at Date")],
    );
    expect(
      said(result, "TB210")
        .match(/\.renamedFrom\(\S+ to \w+/g)
        ?.sort(),
    ).toEqual(['.renamedFrom("page") to page_url', '.renamedFrom("user") to user_id']);
  });

  test("names that JavaScript knows are data", () => {
    const [before, after] = ["Int8", "Int64"].map((type) =>
      table("constructor", `toString ${type}, __proto__ ${type}`),
    );
    const result = plan(before ? [before] : [], after ? [hinted(after, {})] : [], { sizes: {}, probes: {} });
    expect(datasourceIn(result, "constructor")).toMatchObject({ summary: "REWRITE and backfill", losesData: false });
  });

  test("someone else's datasource cannot be made to lose rows", () => {
    const theirs = [
      table("totals", "n Int64", engine("SummingMergeTree"), key("n")),
      view("totals_mv", "totals", "SELECT n FROM events"),
    ];
    const more = { foreign: new Set(["totals.datasource", "totals_mv.pipe"]), allowDataLoss: ["totals"] };
    const rewrite = (...lines: string[]) =>
      plan([events("n Int32", ...lines), ...theirs], [events("n Int64", ...lines), ...theirs], more);
    expect(codesIn(rewrite(ttl(7)))).toContain("error TB216");
    expect(rewrite(ttl(7)).destructive).toBe(false);
    expect(codesIn(rewrite())).toContain("warning TB108");
    expect(rewrite().blocked).toBe(false);
    expect(datasourceIn(rewrite(), "totals").deploy).toBe(theirs[0]);
  });
});

describe("probes", () => {
  const sides = [[events("n Int64, id String")], [events("n Int8, id UUID", ttl(30))]] as const;
  const probed = (result?: ProbeResult, hideSamples = false) =>
    plan([...sides[0]], [...sides[1]], { probes: result && { "events.datasource": result }, hideSamples });

  test("one query a datasource answers every question", () => {
    expect(probed().probes).toEqual([
      { key: "events.datasource", sql: expect.stringMatching(/^SELECT countIf.* FROM events$/) },
    ]);
    expect(probed().probes[0]?.sql.match(/countIf/g)).toHaveLength(3);
    expect(probed(undefined, true).probes[0]?.sql).not.toContain("anyIf");
  });

  test("one that times out is not checked, and clears nothing", () => {
    const result = probed({ kind: "failed", reason: "the query timed out" });
    expect(said(result, "TB214")).toBe("The rows were not checked: the query timed out");
    expect(datasourceIn(result, "events").losses).toEqual(["events.n", "events:ttl"]);
  });

  test("an answer that is no count clears nothing", () => {
    for (const rows of [[], [{}], [{ tb_rows_ttl: null }]])
      expect(datasourceIn(probed({ kind: "rows", rows }), "events").losses).toHaveLength(2);
  });

  test("counts may come as text", () => {
    const result = probed({
      kind: "rows",
      rows: [{ tb_rows_alters_1: "0", tb_rows_fails_2: "0", tb_rows_ttl: "12000" }],
    });
    expect(datasourceIn(result, "events").losses).toEqual(["events:ttl"]);
    expect(said(result, "TB206")).toContain("12,000 rows");
  });

  test("hidden samples do not leak through an error", () => {
    expect(formatPlan(probed({ kind: "failed", reason: "Cannot parse 'ann@example.com'" }, true))).not.toContain(
      "ann@",
    );
  });

  test("a widening change reads no rows", () => {
    expect(plan([events("n Int8", ttl(7))], [events("n Int64", ttl(30))]).probes).toEqual([]);
  });
});

describe('method "build"', () => {
  const others = [table("totals", "n Int64"), view("totals_mv", "totals", "SELECT n FROM events")];
  const before = [events("n Int32"), ...others];

  test("empties a changed datasource, which needs consent, and nothing downstream", () => {
    const result = plan(before, [events("n Int64"), ...others], { method: "build" });
    expect(result.datasources.map(({ summary, losses, forwardQuery }) => [summary, losses, forwardQuery])).toEqual([
      ["RECREATE empty", ["events:rows"], null],
      ["no change", [], null],
    ]);
    expect(result.blocked).toBe(true);
  });

  test.each<[string, Partial<PlanInput>]>([
    ["the probe finds it empty", { probes: { "events.datasource": { kind: "rows", rows: [{ tb_rows_all: 0 }] } } }],
    ["the branch is new and gets no rows", { startsEmpty: true, sizes: { events: { rows: 5 } } }],
  ])("needs none when %s", (_, more) => {
    const result = plan(before, [events("n Int64"), ...others], { method: "build", ...more });
    expect(datasourceIn(result, "events")).toMatchObject({ summary: "RECREATE empty", losses: [] });
    expect(result.blocked).toBe(false);
  });

  test("empties one that only the server finds changed", () => {
    const result = plan(before, before, { method: "build", server: verdict({ datasources: { changed: ["totals"] } }) });
    expect(datasourceIn(result, "totals").losses).toEqual(["totals:rows"]);
  });
});
