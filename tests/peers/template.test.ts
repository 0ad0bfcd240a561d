import { readdirSync } from "node:fs";
import { join } from "node:path";
import { loadDatafiles } from "../../sdk/datafile";
import { renderTemplate, TemplateError, templateParams } from "../../sdk/template";
import { sampleValue } from "../../sdk/template/analysis/infer-params";
import { describeCorpus } from "../support/corpus";
import { runPython } from "../support/tb";
import { REFUSED, RENDERED, WITH_STAND_INS } from "../template/cases";

interface Job {
  source: string;
  params: Record<string, unknown>;
  standIns?: boolean;
  secrets?: string[];
}

type Outcome = { sql: string } | { error: string };

const RENDER = `
import json, sys
from tinybird.sql_template import render_sql_template

def outcome(job):
    try:
        return {"sql": render_sql_template(job["source"], job["params"], job.get("secrets"), job.get("standIns", False))[0]}
    except Exception as error:
        return {"error": str(error).removeprefix("Template Syntax Error: ")}

print(json.dumps([outcome(job) for job in json.load(sys.stdin)]))
`;

const theirs = (jobs: Job[]) => runPython<Outcome[]>(RENDER, jobs);

/** Tinybird hands a secret to ClickHouse as a query parameter, where we write its value. */
function ours({ source, params, standIns, secrets = [] }: Job): Outcome {
  try {
    const values = new Map(secrets.map((name) => [name, `{${name}: String}`]));
    return { sql: renderTemplate(source, { params, standIns, secrets: values }).replace(/'(\{\w+: String\})'/g, "$1") };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { error: error.failure.reason };
  }
}

test("Tinybird's engine gives the SQL and the errors that our own tests expect", async () => {
  const jobs = [
    ...[...RENDERED, ...REFUSED].map(([source, params]) => ({ source, params })),
    ...WITH_STAND_INS.map(([source]) => ({ source, params: {}, standIns: true })),
  ];
  expect(await theirs(jobs)).toEqual([
    ...RENDERED.map(([, , sql]) => ({ sql })),
    ...REFUSED.map(([, , error]) => ({ error })),
    ...WITH_STAND_INS.map(([, sql]) => ({ sql })),
  ]);
});

describeCorpus("every templated node of the corpus", (folder) => {
  const sources = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) => loadDatafiles([join(folder, name)]).resources)
    .flatMap(({ model }) => (model.kind === "pipe" ? model.nodes : []))
    .filter((node) => node.template)
    .map((node) => node.sql);
  const samples = (source: string) => templateParams(source).map((param) => [param.name, sampleValue(param)] as const);
  const required = (source: string) => {
    const names = templateParams(source).flatMap((param) => (param.required ? param.name : []));
    return samples(source).filter(([name]) => names.includes(name));
  };
  const scenarios: [string, (source: string) => Omit<Job, "source">[]][] = [
    ["no parameters", () => [{ params: {} }]],
    ["stand-ins", () => [{ params: {}, standIns: true }]],
    ["all parameters", (source) => [{ params: Object.fromEntries(samples(source)) }]],
    [
      "each parameter alone",
      (source) => samples(source).map((one) => ({ params: Object.fromEntries([...required(source), one]) })),
    ],
  ];

  test.each(scenarios)("renders the same with %s", async (_, variants) => {
    const jobs = sources.flatMap((source) => {
      const secrets = Array.from(source.matchAll(/tb_secret\(['"](\w+)/g), ([, name = ""]) => name);
      return variants(source).map((job) => ({ source, secrets, ...job }));
    });
    const expected = await theirs(jobs);
    // Python's own messages, for a type error and the like, are not ours to repeat.
    const comparable = (outcome?: Outcome) =>
      outcome && "error" in outcome && !/^(Required|Error validating|Missing)/.test(outcome.error)
        ? "refused"
        : outcome;
    // An absent parameter with the name of a Python class is that class there, and absent here; lint warns of it.
    const leaksPython = (outcome: unknown) => JSON.stringify(outcome).includes("<class ");
    const differences = jobs
      .map((job, at) => ({ ...job, ours: comparable(ours(job)), theirs: comparable(expected[at]) }))
      .filter((result) => JSON.stringify(result.ours) !== JSON.stringify(result.theirs) && !leaksPython(result.theirs));
    expect(differences).toEqual([]);
    expect(expected.filter((outcome) => "sql" in outcome).length).toBeGreaterThan(sources.length / 2);
  });
});
