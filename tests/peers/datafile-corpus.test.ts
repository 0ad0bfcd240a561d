import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadDatafiles, parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { Datafile } from "../../sdk/schema/model";
import { problemsOf } from "../datafile/models";
import { describeCorpus } from "../support/corpus";
import { readWithTb, type TbReading } from "./datafile-reader";

const squeeze = (text: unknown) =>
  (typeof text === "string" ? text.replace(/\s+/g, " ").trim() : undefined) || undefined;
const layoutFree = (text: unknown) => squeeze(text)?.replace(/\( /g, "(").replace(/ \)/g, ")");

/** A reading without what is only layout. tb leaves the quotes of `TAGS "a", "b"` in the tags. */
function meaningOf(reading: TbReading | undefined) {
  const nodes = reading?.nodes.map(({ description, sql, forward_query, columns, engine, schema: _, ...settings }) => {
    const { type, args } = (engine ?? { args: [] }) as { type?: string; args: [string, string][] };
    return {
      ...settings,
      type: squeeze(settings.type)?.toLowerCase(),
      description: squeeze(description),
      sql: squeeze(sql),
      forward_query: squeeze(forward_query),
      columns: (columns as { type: string }[] | undefined)?.map((column) => ({
        ...column,
        type: layoutFree(column.type),
      })),
      engine: { type, ...Object.fromEntries(args.filter(([, value]) => value !== "")) },
    };
  });
  const tags = reading?.tags.map((tag) => tag.replace(/^"|"$/g, "").trim()).filter(Boolean);
  return { ...reading, description: squeeze(reading?.description), tags, nodes };
}

describeCorpus("tb's parser on the corpus", (folder) => {
  const projects = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const loaded = projects.flatMap(({ name }) => loadDatafiles([name], { cwd: folder, env: {} }).resources);
  const originals = loaded.map(({ path, model }): Datafile => ({
    kind: model.kind,
    name: model.name,
    text: readFileSync(join(folder, path), "utf8"),
  }));
  let readings: TbReading[];

  beforeAll(async () => {
    readings = await readWithTb(originals);
  });

  test("refuses the same files as parseDatafile", () => {
    const refused = originals.filter((file) => problemsOf(() => parseDatafile(file)).length > 0);
    expect(refused.length).toBeGreaterThan(0);
    expect(refused).toEqual(originals.filter((_, index) => readings[index]?.error));
  });

  test("reads the same meaning from each Forward file and from its rendering", async () => {
    const forward = originals.flatMap((file, index) =>
      readings[index]?.error ? [] : [{ file, reading: readings[index] }],
    );
    const again = await readWithTb(forward.map(({ file }) => renderDatafile(parseDatafile(file))));
    expect(forward.length).toBeGreaterThan(0);
    for (const [index, { file, reading }] of forward.entries()) {
      expect([file.name, meaningOf(again[index])]).toEqual([file.name, meaningOf(reading)]);
    }
  });

  test("accepts every file that had to be converted, once it is rendered", async () => {
    const converted = loaded.filter(({ text }) => text === undefined).map(({ model }) => renderDatafile(model));
    const errors = (await readWithTb(converted)).flatMap(({ error }, index) =>
      error ? [[converted[index]?.name, error]] : [],
    );
    expect(converted.length).toBeGreaterThan(0);
    expect(errors).toEqual([]);
  });
});
