import fc from "fast-check";
import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { ResourceModel } from "../../sdk/schema/model";
import { anyText, connections, datasources, pipes, SEED } from "./arbitraries";
import { connection, datasource, pipe, problemsOf } from "./models";

describe("parse(render(x)) = x", () => {
  test.each<[string, fc.Arbitrary<ResourceModel>]>([
    ["datasources", datasources],
    ["pipes", pipes],
    ["connections", connections],
  ])("for %s", (_, models) => {
    const roundTrips = (model: ResourceModel) => expect(parseDatafile(renderDatafile(model))).toEqual(model);
    fc.assert(fc.property(models, roundTrips), { seed: SEED, numRuns: 500 });
  });
});

describe("any text comes back as it was, or is refused", () => {
  const kafka = { kind: "kafka", connection: "c", groupId: "g" } as const;
  test.each<[string, (text: string) => ResourceModel]>([
    ["a column's name", (name) => datasource({ columns: [{ name, type: "String" }] })],
    ["a JSONPath", (jsonPath) => datasource({ columns: [{ name: "a", type: "String", jsonPath }] })],
    ["a tag", (tag) => datasource({ tags: ["first", tag] })],
    ["a token", (token) => pipe({ tokens: [{ token, scope: "READ" }] })],
    ["a workspace", (workspace) => datasource({ sharedWith: [workspace] })],
    ["a topic", (topic) => datasource({ source: { ...kafka, topic } })],
    ["an index's name", (name) => datasource({ indexes: [{ name, expr: "id", type: "minmax" }] })],
    ["a node's name", (name) => pipe({ nodes: [{ name, sql: "SELECT 1", template: false }] })],
    ["a connection's setting", (value) => connection({ KAFKA_KEY: value })],
  ])("as %s", (_, modelOf) => {
    const holds = (text: string) => {
      const model = modelOf(text);
      if (problemsOf(() => renderDatafile(model)).length === 0)
        expect(parseDatafile(renderDatafile(model))).toEqual(model);
    };
    fc.assert(fc.property(anyText, holds), { seed: SEED, numRuns: 1000 });
  });
});
