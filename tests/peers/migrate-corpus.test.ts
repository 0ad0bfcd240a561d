import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { globSync } from "tinyglobby";
import type { Datafile, ResourceKind } from "../../sdk/schema/model";
import { runCli } from "../support/cli";
import { compileErrors } from "../support/compile";
import { describeCorpus } from "../support/corpus";
import { linkPackages, scratchFolder } from "../support/scratch";
import { readWithTb, type TbReading } from "./datafile-reader";

function datafilesIn(folder: string): Datafile[] {
  const paths = globSync("**/*.{datasource,pipe,connection}", { cwd: folder, absolute: true });
  return paths
    .map((path) => [basename(path), readFileSync(path, "utf8")] as const)
    .sort(([a], [b]) => Number(a > b) - Number(a < b))
    .map(([file, text]) => ({ kind: file.split(".").at(-1) as ResourceKind, name: file.replace(/\.\w+$/, ""), text }));
}

const words = (text: unknown) => (typeof text === "string" && text.replace(/\s+/g, " ").trim()) || undefined;
const dense = (text: unknown) => words(text)?.replace(/ ?([(),]) ?/g, "$1");

/** A reading without its layout: white space, brackets round a key, and a `%` on SQL that has no tag. */
function essenceOf({ error, description, tags, tokens, shared_with, nodes }: TbReading) {
  return {
    error,
    description: words(description),
    tags: tags?.map((tag) => tag.replace(/^"|"$/g, "").trim()).filter(Boolean),
    tokens,
    shared_with,
    nodes: nodes?.map(({ schema: _, ...node }) => {
      const { type, args = [] } = (node.engine ?? {}) as { type?: string; args?: [string, string][] };
      const options = args.map(([name, value]) => [name, dense(value)?.replace(/^\((.*)\)$/, "$1")]);
      return {
        ...node,
        type: words(node.type)?.toLowerCase(),
        description: words(node.description),
        sql: words(node.sql)?.replace(/^% (?![^]*\{[{%#])/, ""),
        forward_query: words(node.forward_query),
        columns: (node.columns as { type: string }[] | undefined)?.map((column) => ({
          ...column,
          type: dense(column.type),
        })),
        engine: { type, ...Object.fromEntries(options) },
      };
    }),
  };
}

describeCorpus("migrating the corpus", (corpus) => {
  const entries = readdirSync(corpus, { withFileTypes: true });
  describe.each(entries.filter((entry) => entry.isDirectory()).map(({ name }) => name))("%s", (name) => {
    const folder = join(corpus, name);
    const originals = datafilesIn(folder);
    const cwd = scratchFolder();
    let migrated: Awaited<ReturnType<typeof runCli>>;

    beforeAll(async () => {
      linkPackages(cwd);
      migrated = await runCli(["migrate", folder, "--out", "project.ts"], { cwd });
    });

    test("every file migrates, and the code compiles", () => {
      expect(migrated).toMatchObject({
        code: 0,
        output: expect.stringContaining(`Migrated ${originals.length} resources`),
      });
      expect(compileErrors([join(cwd, "project.ts")])).toEqual([]);
    });

    test("the plan from the files to the code has no change", async () => {
      const { stdout } = await runCli(["plan", folder, "project.ts", "--json"], { cwd });
      expect(JSON.parse(stdout)).toMatchObject({ changes: false, blocked: false });
    });

    test("tb reads the same from the code's datafiles as from each Forward file", async () => {
      expect(await runCli(["render", "project.ts", "--out", "rendered"], { cwd })).toMatchObject({ code: 0 });
      const rendered = datafilesIn(join(cwd, "rendered"));
      const [before, after] = await Promise.all([readWithTb(originals), readWithTb(rendered)]);
      expect(rendered.map((file) => file.name)).toEqual(originals.map((file) => file.name));
      expect(after.flatMap(({ error }) => error ?? [])).toEqual([]);
      const converted = migrated.output.split("\n").filter((line) => line.startsWith("converted:"));
      for (const [index, file] of originals.entries()) {
        if (before[index]?.error || converted.some((line) => line.includes(`/${file.name}.${file.kind}:`))) continue;
        const [was, is] = [before, after].map((readings) => essenceOf(readings[index] as TbReading));
        expect([file.name, is]).toEqual([file.name, was]);
      }
    });
  });
});
