import { lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, join, posix, relative, resolve, sep } from "node:path";
import { UserError } from "../../sdk/schema/user-error";
import { PULUMI_PROJECT_FILES } from "../find-up";
import { print, style } from "../output";
import { findDatafiles } from "./find-datafiles";
import { type Surroundings, surroundingsOf } from "./surroundings";
import * as templates from "./templates";

export interface InitOptions {
  readonly name?: string;
  readonly language?: "ts" | "js";
}

interface NewProject extends templates.Dialect {
  readonly folder: string;
  readonly name: string;
  /** Existing datafiles, relative to the folder. */
  readonly patterns: readonly string[];
  readonly surroundings: Surroundings;
}

const PROJECT_NAME = /^[\w.-]{1,100}$/;
const MODULE_ENDINGS = [".ts", ".js", ".tsx", ".jsx"];

const isTaken = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** A legal name for a Pulumi project: the one given, else one made from the folder's. */
export function projectName(folder: string, given: string | undefined): string {
  const name =
    given ??
    (basename(folder)
      .match(/[\w.-]+/g)
      ?.join("-")
      .slice(0, 100) ||
      "analytics");
  if (PROJECT_NAME.test(name)) return name;
  throw new UserError(`"${name}" cannot name a Pulumi project. Use up to 100 letters, digits, "_", "-" and ".".`);
}

/** The first of `usual`, `other`, `other-2`... that no file has with any of these endings. */
function freeName(folder: string, usual: string, other: string, endings = MODULE_ENDINGS): string {
  for (let attempt = 0; ; attempt++) {
    const name = [usual, other][attempt] ?? `${other}-${attempt}`;
    if (!endings.some((ending) => isTaken(join(folder, name + ending)))) return name;
  }
}

/** The datafiles in `folder`, or when it is below the current folder, the datafiles of that. */
function datafilePatterns(folder: string): string[] {
  const isBelow = folder.startsWith(process.cwd() + sep);
  const own = findDatafiles(folder);
  if (own.length > 0 || !isBelow) return own;
  const up = relative(folder, ".").split(sep).join(posix.sep);
  return findDatafiles(".").map((pattern) => posix.join(up, pattern));
}

function filesOf(project: NewProject): Map<string, string> {
  const { folder, name, language, patterns, surroundings } = project;
  const main = `${freeName(folder, "index", "infra")}.${language}`;
  const definitions = freeName(folder, "analytics", "tinybird-analytics");
  const tsconfig = `${freeName(folder, "tsconfig", "tsconfig.pulumi", [".json"])}.json`;
  const files = new Map<string, string>();
  if (patterns.length > 0) files.set(main, templates.programForDatafiles(project, patterns));
  else {
    files.set(`${definitions}.${language}`, templates.definitions(project));
    files.set(main, templates.programForDefinitions(project, definitions));
  }
  if (language === "ts") files.set(tsconfig, templates.tsconfig(main));
  if (!surroundings.hasManifest) files.set("package.json", templates.packageJson(name, project));
  if (!isTaken(join(folder, ".gitignore"))) files.set(".gitignore", templates.GITIGNORE);
  const options = language === "js" ? { typescript: false as const } : tsconfig === "tsconfig.json" ? {} : { tsconfig };
  return files.set("Pulumi.yaml", templates.pulumiYaml(name, main, options));
}

function installSteps({ language, surroundings }: NewProject): string[] {
  if (!surroundings.hasManifest) return ["npm install"];
  const missing = [...surroundings.missing, ...(language === "ts" ? surroundings.missingForTypeScript : [])];
  return missing.length === 0 ? [] : [`${surroundings.addCommand} ${missing.join(" ")}`];
}

function printNextSteps(project: NewProject): void {
  const path = relative(".", project.folder);
  const steps = [
    ...(path === "" ? [] : [`cd ${/^[\w./-]+$/.test(path) ? path : JSON.stringify(path)}`]),
    ...installSteps(project),
    "npx pulumi-tinybird local   # in another terminal; copy the two exports that it prints into this one",
    "pulumi login --local        # unless you already have a Pulumi backend",
    "pulumi stack init prod",
    "pulumi up",
  ];
  print(["\nNext:", ...steps].join("\n  "));
}

/** Writes a Pulumi project into `path`, beside whatever is there. */
export function runInit(path: string, options: InitOptions): void {
  const folder = resolve(path);
  const name = projectName(folder, options.name);
  const surroundings = surroundingsOf(folder);
  const { hasManifest, isModule, missingForTypeScript } = surroundings;
  const language = options.language ?? (hasManifest && missingForTypeScript.length > 0 ? "js" : "ts");
  const project: NewProject = { folder, name, language, isModule, surroundings, patterns: datafilePatterns(folder) };

  const existing = PULUMI_PROJECT_FILES.find((file) => isTaken(join(folder, file)));
  if (existing !== undefined) {
    print(`${join(path, existing)} exists, so nothing was written.`);
    return print(
      "Add a `new tinybird.Project(...)` to its program, or start another project: pulumi-tinybird init <folder>",
    );
  }
  mkdirSync(folder, { recursive: true });
  if (project.patterns.length > 0) print(`Found datafiles: ${project.patterns.join(", ")}`);
  for (const [file, text] of filesOf(project)) {
    writeFileSync(join(folder, file), text, { flag: "wx" });
    print(`${style.green("created")} ${join(path, file)}`);
  }
  if (language === "js" && options.language === undefined) {
    print(
      `\nThe program is JavaScript, because TypeScript would need ${missingForTypeScript.join(" and ")} installed.`,
    );
  }
  printNextSteps(project);
}
