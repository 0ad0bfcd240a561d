import fc from "fast-check";
import type { ColumnHints, ColumnModel, DatasourceModel } from "../../sdk/schema/model";
import { essence } from "../plan/essence";
import { key, table } from "../plan/models";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { daysAgo, evolve, filesOf, ingesting } from "./evolve";

/** Raise EVOLUTION_RUNS, or change EVOLUTION_SEED, for a longer search. */
const RUNS = Number(process.env.EVOLUTION_RUNS ?? 8);
const SEED = Number(process.env.EVOLUTION_SEED ?? 20_240_229);

const NUMBERS = [
  "Int8",
  "UInt8",
  "Int32",
  "Int64",
  "UInt64",
  "Float32",
  "Float64",
  "Decimal(9, 2)",
  "Nullable(Int64)",
  "Nullable(Int8)",
];
const TIMES = ["Date", "Date32", "DateTime", "DateTime64(3)", "DateTime64(6)", "Nullable(DateTime)"];
const WORDS = [
  "LowCardinality(String)",
  "Nullable(String)",
  "Enum8('a' = 1, 'b' = 2)",
  "Enum8('b' = 1, 'c' = 2, 'a' = 3)",
  "FixedString(1)",
  "UUID",
];
const LISTS = ["Array(Int8)", "Array(Int64)", "Array(String)", "Array(Float64)"];

/** Each column at the start: its type, what its rows may hold, and the types that it may be given. */
const START = {
  small: { type: "Int64", values: [0, 1, 7, 100], types: NUMBERS },
  wide: { type: "Int64", values: [-1, 300, 70_000, 16_777_217], types: NUMBERS },
  real: { type: "Float64", values: [2, 1.5, -0.25, 0.125], types: NUMBERS },
  maybe: { type: "Nullable(Int64)", values: [null, 3, 200], types: NUMBERS },
  digits: { type: "String", values: ["5", "12", "300", "007"], types: NUMBERS },
  moment: {
    type: "DateTime64(3)",
    values: ["2024-02-29 00:00:00.000", "2024-02-29 12:30:00.000", "2024-03-01 01:02:03.456"],
    types: TIMES,
  },
  word: { type: "String", values: ["a", "b", "c"], types: WORDS },
  list: { type: "Array(Int64)", values: [[], [1, 2], [1000]], types: LISTS },
};
type Origin = keyof typeof START;

/** A datasource being edited, and which of its columns hold values from the start. */
interface Draft {
  model: DatasourceModel;
  origins: Map<string, Origin>;
}

const KINDS = [
  "add",
  "drop",
  "rename",
  "retype",
  "retype",
  "retype",
  "nullable",
  "default",
  "move",
  "key",
  "deduplicate",
  "ttl",
] as const;
const editArbitrary = fc.record({
  kind: fc.constantFrom(...KINDS),
  column: fc.nat(99),
  choice: fc.nat(99),
  hint: fc.boolean(),
});
type Edit = typeof editArbitrary extends fc.Arbitrary<infer Value> ? Value : never;

const pick = <Item>(items: readonly Item[], at: number) => items[at % items.length] as Item;

/** `serial` and `ts` are never edited: they tell the rows apart, and date them. */
function edited({ model, origins }: Draft, { kind, column: at, choice, hint }: Edit, fresh: string): Draft {
  const free = model.columns.filter(({ name }) => origins.has(name) && !model.hints?.columns?.[name]);
  if (free.length === 0) return { model, origins };
  const column = pick(free, at);
  const origin = origins.get(column.name) as Origin;
  const others = model.columns.filter((other) => other !== column);
  const inKey = model.engine.sortingKey?.split(", ").includes(column.name);
  const replace = (changes: Partial<ColumnModel>, hints: ColumnHints = {}): Draft => {
    const name = changes.name ?? column.name;
    const columns = model.columns.map((other) => (other === column ? { ...column, ...changes } : other));
    return {
      model: { ...model, columns, hints: { columns: { ...model.hints?.columns, [name]: hints } } },
      origins: new Map(origins).set(name, origin),
    };
  };
  const withEngine = (engine: Partial<DatasourceModel["engine"]>): Draft => ({
    model: { ...model, engine: { ...model.engine, ...engine } },
    origins,
  });
  const canBeKey = !column.type.includes("Nullable");
  const type = pick([...START[origin].types, "String"], choice);

  if (kind === "add")
    return {
      model: {
        ...model,
        columns: [...model.columns, { name: fresh, type, jsonPath: type.startsWith("Array") ? "$.x[:]" : "$.x" }],
      },
      origins,
    };
  if (kind === "drop" && !inKey) return { model: { ...model, columns: others }, origins };
  if (kind === "rename" && !inKey)
    return replace({ name: fresh }, choice % 4 === 0 ? {} : { renamedFrom: column.name });
  if (kind === "retype" && !(inKey && type.includes("Nullable"))) {
    const jsonPath = `$.${origin}${type.startsWith("Array") ? "[:]" : ""}`;
    return replace({ type, jsonPath, default: undefined }, hint ? { castOrDefault: true } : {});
  }
  if (kind === "nullable" && !inKey && !/Nullable|Array|LowCardinality/.test(column.type))
    return replace({ type: `Nullable(${column.type})` });
  if (kind === "default" && /^(U?Int|Float)/.test(column.type)) return replace({ default: String(choice) });
  if (kind === "move") return { model: { ...model, columns: [...others, column] }, origins };
  if (kind === "key" && canBeKey) return withEngine({ sortingKey: hint ? `${column.name}, serial` : column.name });
  if (kind === "deduplicate") return withEngine({ type: hint ? "MergeTree" : "ReplacingMergeTree" });
  if (kind === "ttl") return withEngine({ ttl: `ts + INTERVAL ${pick([10, 30, 90, 365], choice)} DAY` });
  return { model, origins };
}

/** By `serial origin`, every value that is left from the start. */
async function valuesIn(workspace: Workspace, { model, origins }: Draft): Promise<Record<string, string>> {
  const columns = model.columns
    .filter(({ name }) => origins.has(name))
    .map(({ name }) => `toString(${name}) AS was_${origins.get(name)}`);
  const final = model.engine.type === "MergeTree" ? "" : "FINAL";
  const rows = await workspace.sql(`SELECT ${["serial", ...columns].join(", ")} FROM events ${final}`);
  return Object.fromEntries(
    rows.flatMap((row) => Object.entries(row).map(([name, value]) => [`${row.serial} ${name}`, essence(value)])),
  );
}

let server: TestServer;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

test(
  "whenever the plan says that nothing is lost, every value survives",
  async () => {
    const origins = Object.keys(START) as Origin[];
    const columns = origins.map((name) => `${name} ${START[name].type}`).join(", ");
    const first = ingesting(table("events", `serial UInt32, ts DateTime, ${columns}`, key("serial")));
    const row = fc.record({
      ts: fc.constantFrom(1, 20, 60).map(daysAgo),
      ...Object.fromEntries(origins.map((name) => [name, fc.constantFrom<unknown>(...START[name].values)])),
    });
    const step = fc.record({ edits: fc.array(editArbitrary, { minLength: 1, maxLength: 3 }), probe: fc.boolean() });
    const seen = { lossless: 0, lossy: 0 };

    const property = fc.asyncProperty(
      fc.array(row, { minLength: 2, maxLength: 5 }),
      fc.array(step, { minLength: 5, maxLength: 5 }),
      async (rows, steps) => {
        const workspace = await server.newWorkspace();
        await workspace.deploy(filesOf([first]));
        await workspace.ingest(
          "events",
          rows.map((values, serial) => ({ ...values, serial })),
        );
        let live: Draft = { model: first, origins: new Map(origins.map((name) => [name, name])) };

        for (const [round, { edits, probe }] of steps.entries()) {
          const before = await valuesIn(workspace, live);
          const start = { ...live, model: { ...live.model, hints: undefined } };
          const draft = edits.reduce((current: Draft, edit, at) => edited(current, edit, `c${round}_${at}`), start);
          const options = { allowDataLoss: ["events"], ...(!probe && { probes: undefined }) };
          // With no probe, a value that cannot be cast is met by the backfill, which rolls back.
          const outcome = await evolve(workspace, [draft.model], options).catch((error: Error) => {
            if (probe || !/migrating/i.test(error.message)) throw error;
          });
          const deployed = outcome?.movements !== undefined;
          if (deployed) live = draft;
          const after = await valuesIn(workspace, live);
          const [part] = outcome?.plan.datasources ?? [];
          const losses = deployed && part ? part.losses : [];
          if (deployed) seen[losses.length === 0 ? "lossless" : "lossy"]++;

          // A loss excuses only what it names: whole rows, or one column.
          const excused = new Set(losses.map((loss) => `was_${draft.origins.get(loss.slice("events.".length))}`));
          const losesRows = losses.some((loss) => loss.includes(":"));
          const atStake = Object.entries(before).filter(([place]) => {
            const [serial, name = ""] = place.split(" ");
            return !excused.has(name) && !(losesRows && !(`${serial} serial` in after));
          });
          expect(after).toMatchObject(Object.fromEntries(atStake));
        }
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect(Math.min(seen.lossless, seen.lossy)).toBeGreaterThan(RUNS / 2);
  },
  300_000 + RUNS * 10_000,
);
