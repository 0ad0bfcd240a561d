import { createRequire, SourceMap } from "node:module";
import { join } from "node:path";
import { compileFunction } from "node:vm";
import * as sdk from "../../sdk/node";
import { type Problem, UserError } from "../../sdk/schema/user-error";
import { type Bundle, bundleModules, OWN_ROOT, OWN_SDK } from "./bundle-modules";

const SCRIPT_NAME = "pulumi-tinybird-definitions";
const RESOURCES = ["Project", "Datasource", "Pipe", "Connection", "Token", "Secret", "Branch", "Deployment"];

/** Pulumi's resources exist only while its engine runs the program. */
function notAProgram(): never {
  throw new UserError("This is a Pulumi program. Name the module that exports the definitions, such as analytics.ts.");
}

function requireFrom(cwd: string): (id: string) => unknown {
  const nodeRequire = createRequire(join(cwd, "index.js"));
  const root = { ...sdk, ...Object.fromEntries(RESOURCES.map((name) => [name, notAProgram])) };
  return (id) => (id === OWN_SDK ? sdk : id === OWN_ROOT ? root : nodeRequire(id));
}

/** The innermost line of the user's own code on an error's stack. */
function placeOf(error: unknown, { sourceMap }: Bundle): Pick<Problem, "file" | "line"> {
  const frames = String(Reflect.get(Object(error), "stack")).matchAll(new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`, "g"));
  const map = new SourceMap(JSON.parse(sourceMap));
  for (const [, line, column] of frames) {
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    if ("originalSource" in entry && !/node_modules|<stdin>/.test(entry.originalSource)) {
      return { file: entry.originalSource, line: entry.originalLine + 1 };
    }
  }
  return {};
}

/** Runs TypeScript or JavaScript modules afresh. Gives the exports of each, and the source files that took part. */
export async function runModules(
  paths: readonly string[],
  cwd: string,
): Promise<{ exports: readonly Readonly<Record<string, unknown>>[]; files: readonly string[] }> {
  const bundle = await bundleModules(paths, cwd);
  const module = { exports: { default: [] } };
  try {
    const run = compileFunction(bundle.code, ["module", "exports", "require"], { filename: SCRIPT_NAME });
    run(module, module.exports, requireFrom(cwd));
  } catch (error) {
    const message = String(Reflect.get(Object(error), "message") ?? error);
    const problems = error instanceof UserError ? error.problems : [{ message }];
    throw new UserError(problems.map((problem) => ({ ...placeOf(error, bundle), ...problem })));
  }
  return { exports: module.exports.default, files: bundle.files };
}
