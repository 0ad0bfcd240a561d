import { existsSync, readdirSync, statSync } from "node:fs";
import { formatPlan, type Plan, type PlanInput, planProject, planToJson, planToMarkdown } from "../../provider/plan";
import type { ProjectModel } from "../../sdk/schema/model";
import { keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import { validateProject } from "../../sdk/schema/validate";
import { loadProject } from "../load-project";
import { note, print, printJson, style } from "../output";
import type { TargetOptions } from "../target/target-options";
import type { LiveSide } from "./live-side";

export interface PlanOptions extends TargetOptions {
  readonly json?: boolean;
  readonly markdown?: boolean;
  readonly allowDataLoss?: readonly string[];
  readonly partial?: boolean;
  readonly probe: boolean;
  readonly samples: boolean;
}

const LIVE = "live";

/** An empty folder is an empty project: what a pull request that adds the project starts from. */
function readSide(source: string): Promise<ProjectModel> {
  const isEmpty = existsSync(source) && statSync(source).isDirectory() && readdirSync(source).length === 0;
  return isEmpty ? Promise.resolve(projectOf([])) : loadProject([source]);
}

function inputOf(live: ProjectModel, wanted: ProjectModel, options: PlanOptions): PlanInput {
  const mentioned = new Set(resourcesOf(wanted).map(keyOf));
  const others = options.partial ? resourcesOf(live).filter((resource) => !mentioned.has(keyOf(resource))) : [];
  return {
    live,
    desired: projectOf([...resourcesOf(wanted), ...others], wanted.tokens),
    foreign: new Set(others.map(keyOf)),
    allowDataLoss: options.allowDataLoss,
    hideSamples: !options.samples,
    problems: validateProject(wanted, { partial: true }),
  };
}

function coloured(text: string): string {
  const colours = { error: style.red, warning: style.yellow, info: style.dim };
  return text.replace(
    /^( *)((error|warning|info) TB\d+)/gm,
    (_, indent: string, label: string, severity: keyof typeof colours) => indent.concat(colours[severity](label)),
  );
}

function show(plan: Plan, options: PlanOptions): void {
  if (options.json) return printJson(planToJson(plan));
  if (options.markdown) return print(planToMarkdown(plan));
  print(coloured(formatPlan(plan)));
  const losses = plan.datasources.flatMap((part) => part.losses);
  if (losses.length > 0 && !plan.destructive)
    note(`This command takes consent as --allow-data-loss ${losses.join(",")}`);
}

/** Prints the plan between two versions of a project. Only a side named `live` needs credentials. */
export async function runPlan(from: string, to: string, options: PlanOptions): Promise<void> {
  if (from === LIVE && to === LIVE)
    throw new UserError('Both sides are "live". For a folder of that name, write ./live.');
  const before = from === LIVE ? undefined : await readSide(from);
  const after = to === LIVE ? undefined : await readSide(to);
  let live: LiveSide | undefined;
  if (!before || !after) live = await (await import("./live-side.js")).openLive(options);

  const orLive = (side: ProjectModel | undefined): ProjectModel => side ?? live?.project ?? projectOf([]);
  const input = inputOf(orLive(before), orLive(after), options);
  const plan = live && !before ? await live.plan(input) : planProject(input);
  show(plan, options);
  if (plan.blocked) process.exitCode = 1;
}
