import { join, relative, resolve } from "node:path";
import { projectToModules, withOutputs } from "../../sdk/codegen";
import type { ProjectModel } from "../../sdk/schema/model";
import { resourcesOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import { projectName } from "../init/run-init";
import { surroundingsOf, type Surroundings } from "../init/surroundings";
import * as templates from "../init/templates";
import { describeWith } from "../migrate/describe";
import { counted, summaryOf, warnAll } from "../migrate/report";
import { exists, refuseExisting, writeFiles } from "../migrate/write-files";
import { note, print } from "../output";
import { connect } from "../target/connect";
import type { TargetOptions } from "../target/target-options";
import { DEFINITIONS_FOLDER, programText } from "./program";
import { readLiveProject } from "./read-live";
import { selectPart } from "./select";

export interface ImportOptions extends TargetOptions {
  readonly out: string;
  readonly only?: readonly string[];
  readonly name?: string;
  readonly force?: boolean;
}

const PROGRAM = "index.ts";

/** What a Pulumi project needs besides its program. An application's own files are never replaced. */
function supportFiles(out: string, name: string, { hasManifest, isModule }: Surroundings): Map<string, string> {
  const files = new Map<string, string>();
  const tsconfig = exists(join(out, "tsconfig.json")) ? "tsconfig.pulumi.json" : "tsconfig.json";
  files.set(tsconfig, templates.tsconfig(PROGRAM));
  files.set("Pulumi.yaml", templates.pulumiYaml(name, PROGRAM, tsconfig === "tsconfig.json" ? {} : { tsconfig }));
  if (!hasManifest) files.set("package.json", templates.packageJson(name, { language: "ts", isModule }));
  if (!exists(join(out, ".gitignore"))) files.set(".gitignore", templates.GITIGNORE);
  return files;
}

function nextSteps(out: string, host: string, surroundings: Surroundings): string[] {
  const path = relative(".", out);
  const missing = [...surroundings.missing.filter((name) => name !== "chdb"), ...surroundings.missingForTypeScript];
  return [
    ...(path === "" ? [] : [`cd ${/^[\w./-]+$/.test(path) ? path : JSON.stringify(path)}`]),
    ...(!surroundings.hasManifest
      ? ["npm install"]
      : missing.length > 0
        ? [`${surroundings.addCommand} ${missing.join(" ")}`]
        : []),
    "pulumi stack init prod    # prod is the workspace itself; any other stack is a branch",
    `pulumi config set tinybird:host ${host}`,
    "pulumi config set --secret tinybird:token",
    "pulumi preview            # everything is adopted, and nothing in Tinybird changes",
    "pulumi up",
  ];
}

function tokenCount({ datasources, pipes, tokens }: ProjectModel): number {
  const granted = [...datasources, ...pipes].flatMap((resource) => resource.tokens.map(({ token }) => token));
  return new Set([...granted, ...tokens.map(({ name }) => name)]).size;
}

/** Writes a Pulumi project that adopts a live workspace. It only reads from Tinybird. */
export async function runImport(options: ImportOptions): Promise<void> {
  const { out, only, force } = options;
  if (!force) refuseExisting(["Pulumi.yaml", "Pulumi.yml", PROGRAM].map((file) => join(out, file)));
  const { api, workspace } = await connect(options);
  const name = projectName(workspace.name, options.name);
  note(`Reading workspace ${workspace.name} at ${api.host}`);
  const whole = await readLiveProject(api);
  const live = only ? selectPart(whole, only) : whole;
  warnAll(live.leftOut);
  if (resourcesOf(live.project).length + (only ? live.project.tokens.length : 0) === 0) {
    throw new UserError(
      `Workspace "${workspace.name}" has nothing to import. Start a project with: pulumi-tinybird init`,
    );
  }

  if (live.project.pipes.some(({ role }) => role.kind === "endpoint")) note("Asking what each endpoint returns");
  const { project, warnings } = await withOutputs(live.project, live.surroundings, describeWith(api));
  const surroundings = surroundingsOf(resolve(out));
  const extension = surroundings.isModule ? ".js" : "";
  const modules = await projectToModules(project, { surroundings: live.surroundings, extension });
  const files = [
    ...[...modules].map(([path, text]) => [join(DEFINITIONS_FOLDER, path), text] as const),
    [PROGRAM, programText(live.secrets, extension)] as const,
    ...supportFiles(out, name, surroundings),
  ].map(([path, text]) => [join(out, path), text] as const);
  if (!force) refuseExisting(files.map(([path]) => path));
  writeFiles(new Map(files));

  warnAll(warnings);
  print(`Imported ${summaryOf(project)} and ${counted(tokenCount(project), "token")} into ${resolve(out)}.`);
  print(["\nNext:", ...nextSteps(out, api.host, surroundings)].join("\n  "));
}
