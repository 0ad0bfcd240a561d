import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { globSync } from "tinyglobby";
import { JsonRows } from "../../local/ingest/rows/json-rows";
import { loadDatafiles } from "../../sdk/datafile";
import { describeCorpus } from "../support/corpus";

describeCorpus("the fixtures of real projects", (corpus) => {
  test("fit their datasources, line for line", async () => {
    const fixtures = globSync("**/fixtures/*.ndjson", { cwd: corpus });
    expect(fixtures.length).toBeGreaterThan(0);
    for (const fixture of fixtures) {
      const cwd = join(corpus, fixture.split("/")[0] ?? "");
      const model = loadDatafiles([`**/${basename(fixture, ".ndjson")}.datasource`], { cwd }).resources[0]?.model;
      if (model?.kind !== "datasource") throw new Error(`${fixture} has no datasource`);
      const [reader, bytes] = [new JsonRows(model), readFileSync(join(corpus, fixture))];
      await reader.addLines(bytes);
      const lines = bytes.toString().split("\n").filter(Boolean).length;
      expect([fixture, reader.batch.firstError, reader.batch.accepted.length]).toEqual([fixture, undefined, lines]);
    }
  });
});
