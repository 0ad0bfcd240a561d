import { readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { globSync } from "tinyglobby";
import type { Binding } from "../../sdk/codegen";
import type { ResourceModel } from "../../sdk/schema/model";
import { keyOf, resourcesOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import { loadProject } from "../load-project";
import { warn } from "../output";
import { unmetNeeds } from "./needs";

/** What earlier runs have migrated, as far as this one refers to it. */
export interface EarlierStages {
  readonly bindings: ReadonlyMap<string, Binding>;
  readonly resources: readonly ResourceModel[];
}

interface Stage {
  readonly path: string;
  /** Constants by key. */
  readonly exports: ReadonlyMap<string, string>;
}

const EXPORT = /^export const ([\w$]+) = define(\w+)\(\s*("[^"\\\n]*"|'[^'\\\n]*')/gm;

function kindOf(defined: string): string {
  if (defined === "Datasource" || defined === "Token") return defined.toLowerCase();
  return defined.endsWith("Connection") ? "connection" : "pipe";
}

/** Reads the text only: a file that turns out to be unrelated is never run. */
function readStage(path: string): Stage {
  const matches = [...readFileSync(path, "utf8").matchAll(EXPORT)];
  const entries = matches.map(
    ([, constant = "", defined = "", name = ""]) =>
      [keyOf({ kind: kindOf(defined), name: name.slice(1, -1) }), constant] as const,
  );
  return { path, exports: new Map(entries) };
}

async function resourcesIn(stage: Stage): Promise<ResourceModel[]> {
  try {
    return resourcesOf(await loadProject([stage.path]));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`${relative(".", stage.path)} does not load, so some output types may be unknown: ${error.message}`);
    return [];
  }
}

/**
 * The modules beside the output that define something which `resources` need, and none of `resources` themselves.
 * `base` is the folder from which the generated code imports.
 */
export async function findEarlierStages(
  resources: readonly ResourceModel[],
  out: string,
  base: string,
): Promise<EarlierStages> {
  const needed = new Set(unmetNeeds(resources).flatMap(({ keys }) => keys));
  const folder = dirname(resolve(out));
  const paths = needed.size === 0 ? [] : globSync("*.ts", { cwd: folder }).map((file) => join(folder, file));
  const stages = paths
    .filter((path) => path !== resolve(out))
    .sort()
    .map(readStage)
    .filter(({ exports }) => [...exports.keys()].some((key) => needed.has(key)))
    .filter(({ exports }) => !resources.some((resource) => exports.has(keyOf(resource))));
  const bindings = new Map<string, Binding>();
  for (const { path, exports } of stages) {
    const module = relative(base, path).split(sep).join("/").replace(/\.ts$/, "");
    const isFree = (identifier: string): boolean =>
      ![...bindings.values()].some((other) => other.identifier === identifier);
    for (const [key, identifier] of exports) {
      if (!bindings.has(key) && isFree(identifier)) bindings.set(key, { identifier, module });
    }
  }
  return { bindings, resources: (await Promise.all(stages.map(resourcesIn))).flat() };
}
