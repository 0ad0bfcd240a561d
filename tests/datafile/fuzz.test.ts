import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { loadDatafiles, parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { Datafile } from "../../sdk/schema/model";
import type { Problem } from "../../sdk/schema/user-error";
import { scratchFolder } from "../support/scratch";
import { anyText, SEED } from "./arbitraries";
import { problemsOf } from "./models";
import { mutatedDatafiles } from "./mutations";

const kinds = fc.constantFrom("datasource", "pipe", "connection");
const noise = fc.record<Datafile>({
  kind: kinds,
  name: fc.constant("x"),
  text: fc.oneof(anyText, fc.string({ unit: "binary" })),
});

function expectLocated(problems: readonly Problem[], { kind, name, text }: Datafile) {
  const lineCount = text.split(/\r|\n/).length;
  const isLocated = ({ file, line = 0 }: Problem) => file === `${name}.${kind}` && line >= 1 && line <= lineCount;
  expect(problems.filter((problem) => !isLocated(problem))).toEqual([]);
}

test("parseDatafile gives a model or located problems, and what it reads renders to a fixed point", () => {
  const check = (file: Datafile) => {
    const problems = problemsOf(() => parseDatafile(file));
    expectLocated(problems, file);
    if (problems.length > 0 || problemsOf(() => renderDatafile(parseDatafile(file))).length > 0) return;
    const rendered = renderDatafile(parseDatafile(file));
    expect(renderDatafile(parseDatafile(rendered))).toEqual(rendered);
  };
  fc.assert(fc.property(fc.oneof(mutatedDatafiles, mutatedDatafiles, noise), check), { seed: SEED, numRuns: 3000 });
});

test("loadDatafiles gives a resource or located problems", () => {
  const cwd = scratchFolder();
  const check = (file: Datafile, encoding: BufferEncoding) => {
    const path = `${file.name}.${file.kind}`;
    writeFileSync(join(cwd, path), file.text, encoding);
    const { resources, problems } = loadDatafiles([path], { cwd, env: {} });
    expectLocated(problems, file);
    expect(resources.length > 0).toBe(problems.length === 0);
  };
  const encodings = fc.constantFrom<BufferEncoding[]>("utf8", "utf8", "utf16le", "latin1");
  fc.assert(fc.property(mutatedDatafiles, encodings, check), { seed: SEED, numRuns: 500 });
});
