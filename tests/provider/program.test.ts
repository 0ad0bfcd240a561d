import * as pulumi from "@pulumi/pulumi";
import * as tinybird from "pulumi-tinybird";
import { timeoutsOf } from "../../provider/resources/resource-options";
import { scratchFolder } from "../support/scratch";

const { defineDatasource, defineEndpoint, defineKafkaConnection, defineToken, engine, node, t } = tinybird;
const registered: pulumi.runtime.MockResourceArgs[] = [];

const events = defineDatasource("events", {
  schema: { id: t.int32() },
  engine: engine.mergeTree({ sortingKey: "id" }),
});
const total = defineEndpoint("total", {
  nodes: [node({ name: "n", sql: "SELECT count() AS n FROM events" })],
  output: { n: t.uint64() },
});
const valueOf = <T>(output: pulumi.Output<T>) => new Promise<T>((resolve) => output.apply(resolve));

beforeAll(() =>
  pulumi.runtime.setMocks(
    {
      newResource: (args) => (registered.push(args), { id: args.name, state: args.inputs }),
      call: ({ inputs }) => inputs,
    },
    "test",
    "prod",
  ),
);

test.each<[string, object, object, RegExp]>([
  ["a misspelt argument", { pipez: { total } }, {}, /no argument "pipez". Did you mean "pipes"/],
  ["consent that is not a list", { allowDataLoss: "events" }, {}, /`allowDataLoss` must be a list/],
  ["a build on the main workspace", { method: "build" }, {}, /only for branches/],
  ["Pulumi's import", {}, { import: "events" }, /pulumi-tinybird import/],
  [
    "ignoreChanges",
    {},
    { ignoreChanges: ["datafile"] },
    /`ignoreChanges` option cannot be used: Tinybird deploys whole files/,
  ],
  ["ignoreChanges on a child", { resourceOptions: { events: { ignoreChanges: ["datafile"] } } }, {}, /`ignoreChanges`/],
  ["transforms", {}, { transforms: [() => undefined] }, /Set them with `resourceOptions`/],
  [
    "options for a child that is not there",
    { resourceOptions: { event: { protect: true } } },
    {},
    /Did you mean "events"/,
  ],
  ["a token that grants nothing", { tokens: { idle: defineToken("idle") } }, {}, /token "idle": it grants nothing/],
  [
    "a grant outside the project",
    { tokens: { stray: defineToken("stray", { read: [total] }) } },
    {},
    /"total", which is not in the project/,
  ],
  ["an include that matches nothing", { include: ["no/such/folder/**"] }, {}, /no\/such\/folder/],
  ["a timeout that is no duration", {}, { customTimeouts: { update: "soon" } }, /"soon" is not a duration/],
])("%s is refused before anything is registered", (_, args, opts, message) => {
  const create = () => new tinybird.Project("refused", { datasources: { events }, ...args }, opts);
  expect(create).toThrow(pulumi.RunError);
  expect(create).toThrow(message);
  expect(registered.filter(({ name }) => name.startsWith("refused"))).toEqual([]);
});

test("customTimeouts are read as Pulumi writes them", () => {
  expect(timeoutsOf({ customTimeouts: { create: "1h30m", update: "90s" } })).toEqual({
    create: 5_400_000,
    update: 90_000,
  });
});

test("included files are deployed as they are, and a credential in one becomes a secret", async () => {
  const text = "# Kept\nTOKEN reader READ\nNODE n\nSQL >\n  SELECT 1\nTYPE endpoint\n";
  const folder = scratchFolder({
    "first.pipe": text,
    "bus.connection":
      "TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS broker.example.com:9092\nKAFKA_KEY me\nKAFKA_SECRET hunter22\n",
  });
  const project = new tinybird.Project("mixed", {
    ...tinybird.defineProject({ datasources: { events } }),
    include: [folder],
  });
  await Promise.all(
    [project.pipe("first"), project.connection("bus"), project.token("reader")].map(({ urn }) => valueOf(urn)),
  );
  const inputsOf = (name: string) => registered.find((resource) => resource.name === name)?.inputs;
  expect(inputsOf("mixed-first").datafile).toBe(text);
  expect(inputsOf("mixed-bus").datafile).toContain("tb_secret(");
  expect(JSON.stringify([inputsOf("mixed"), inputsOf("mixed-bus")])).not.toContain("hunter22");
  expect(JSON.stringify(inputsOf("mixed-BUS_SECRET").value)).toContain("hunter22");
});

test("a file that the stack declares twice is refused", () => {
  const create = (name: string) => new tinybird.Datasource(name, { definition: events, branch: "twice" });
  create("first");
  expect(() => create("second")).toThrow("the stack declares events.datasource twice");
});

test("an Output's text stays text in the datafile", async () => {
  const connection = defineKafkaConnection("bus", {
    bootstrapServers: "broker.example.com:9092",
    securityProtocol: "PLAINTEXT",
  });
  const fed = events.fromKafka({ connection, topic: pulumi.output("clicks"), groupId: pulumi.output("a #b") });
  const project = new tinybird.Project("late", { datasources: { fed }, branch: "late", connectBranch: true });
  await valueOf(project.datasources.fed.urn);
  expect(registered.find(({ name }) => name === "late-events")?.inputs.datafile).toMatch(/KAFKA_GROUP_ID "a #b_late"/);
});
