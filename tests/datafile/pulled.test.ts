import { having, load, QUERY, TABLE } from "./loading";
import { lines } from "./models";

const kafka = (name: string, ...more: string[]) =>
  TABLE + lines(`KAFKA_CONNECTION_NAME '${name}'`, "KAFKA_TOPIC 't'", "KAFKA_GROUP_ID 'g'", ...more);

test.each(["''", "'None'"])("a Kafka option that tb pull writes as %s is not set", (unset) => {
  const options = ["KEY_AVRO_DESERIALIZATION", "STORE_BINARY_HEADERS", "STORE_RAW_VALUE", "AUTO_OFFSET_RESET"];
  const { datasources } = load({ "a.datasource": kafka("c", ...options.map((name) => `KAFKA_${name} ${unset}`)) });
  expect(datasources[0]?.source).toEqual({ kind: "kafka", connection: "c", topic: "t", groupId: "g" });
  expect(datasources[0]?.directives).toEqual([]);
});

test("a connection named after its broker gets a name that a file can have, in every file", () => {
  const { connections, datasources, conversions } = load({
    "a.datasource": kafka("pkc-1.example.com:9092", "KAFKA_BOOTSTRAP_SERVERS pkc-1.example.com:9092"),
    "b.datasource": kafka("pkc-1.example.com:9092"),
  });
  const name = "pkc-1.example.com_9092";
  expect(connections).toMatchObject([{ name }]);
  expect(datasources).toMatchObject([{ source: { connection: name } }, { source: { connection: name } }]);
  expect(conversions).toContainEqual(having(`became "${name}"`));
});

test("COPY_MODE None is the default, and POPULATE is kept and flagged", () => {
  const { pipes, problems, warnings } = load({
    "c.pipe": QUERY + lines("TYPE copy", "TARGET_DATASOURCE d", "COPY_MODE None"),
    "m.pipe": QUERY + lines("TYPE materialized", "DATASOURCE d", "POPULATE true"),
  });
  expect(problems).toEqual([]);
  expect(pipes[0]?.role).toEqual({ kind: "copy", datasource: "d" });
  expect(pipes[1]?.directives).toEqual([{ name: "CLASSIC_POPULATE", value: "true" }]);
  expect(warnings).toEqual([having("Forward has no POPULATE")]);
});

test.each([
  ['    id String\nENGINE_SORTINGKEY "id"', "is not a directive. Did you mean ENGINE_SORTING_KEY?"],
  ["    id String COMMENT 'the key'", "no COMMENT on a column"],
])("what follows a type is not blamed on the type: %j", (schema, message) => {
  expect(load({ "a.datasource": lines("SCHEMA >", schema) }).problems).toEqual([having(message)]);
});
