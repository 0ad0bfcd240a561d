import { isCredential } from "../schema/connection-settings";
import type { ProjectModel, TokenModel } from "../schema/model";
import { connectionOf, keyOf } from "../schema/project-model";
import { connectionCode } from "./connection-code";
import { datasourceCode } from "./datasource-code";
import { formatCode } from "./format";
import { bind, INDEX_MODULE } from "./layout";
import { definitionsInOrder, type Definition } from "./order";
import { pipeCode } from "./pipe-code";
import { Scope, type Binding } from "./scope";
import { array, call, comment, inlineObject, literal, object, quoted, type Code } from "./syntax";

export interface GenerateOptions {
  /**
   * The project with the resources around it, from which parameters and connection types are read.
   * @default the project itself
   */
  readonly surroundings?: ProjectModel;
  /** Lines to put above a definition, by key. */
  readonly comments?: ReadonlyMap<string, readonly string[]>;
  /** Definitions that other modules export, by key. They are imported, not written again. */
  readonly existing?: ReadonlyMap<string, Binding>;
  /** What relative imports end in: `.js` in an ES module package. */
  readonly extension?: string;
}

interface Generation extends GenerateOptions {
  readonly surroundings: ProjectModel;
  readonly definitions: readonly Definition[];
  readonly bindings: ReadonlyMap<string, Binding>;
}

const SDK = "pulumi-tinybird/sdk";

function tokenCode({ name, scopes = [], rotation }: TokenModel, scope: Scope): Code {
  const options = { scopes: array(scopes.map(quoted)), rotation: literal(rotation) };
  return call(scope.sdk("defineToken"), quoted(name), (options.scopes ?? options.rotation) && inlineObject(options));
}

function definitionCode(definition: Definition, scope: Scope, project: ProjectModel): Code {
  if (definition.kind === "token") return tokenCode(definition, scope);
  if (definition.kind === "connection") return connectionCode(definition, scope);
  if (definition.kind === "pipe") return pipeCode(project, definition, scope);
  const connection = project.connections.find(({ name }) => name === connectionOf(definition));
  return datasourceCode(definition, scope, connection?.type);
}

/** A setting that was commented out may still hold a credential. */
function withoutCredential(line: string): string {
  const [, lead = "", directive = "", value] = /^(\W*)([A-Za-z\d]+_\w+)[\s=]+(\S.*)$/s.exec(line) ?? [];
  return value && isCredential(directive.toUpperCase(), value) ? `${lead}${directive} (value left out)` : line;
}

function statementOf(definition: Definition, scope: Scope, generation: Generation): Code {
  const lines = generation.comments?.get(keyOf(definition)) ?? [];
  const constant = scope.reference(definition.kind, definition.name);
  const statement = `export const ${constant} = ${definitionCode(definition, scope, generation.surroundings)};`;
  return [...lines.map((line) => comment(withoutCredential(line))), statement].join("\n");
}

function projectStatement(scope: Scope, { definitions }: Generation): Code {
  const group = (kind: Definition["kind"]): Code | undefined => {
    const constants = definitions.filter((other) => other.kind === kind).map(({ name }) => scope.reference(kind, name));
    return constants.length === 0 ? undefined : inlineObject(constants.map((constant) => [constant, constant]));
  };
  const groups = (["connection", "datasource", "pipe", "token"] as const).map(
    (kind) => [`${kind}s`, group(kind)] as const,
  );
  return `export default ${call(scope.sdk("defineProject"), object(groups) ?? "{}")};`;
}

/** The constants that a module uses from others, by import path. */
function importsOf(module: string, scope: Scope, extension = ""): Map<string, string[]> {
  const imports = new Map<string, string[]>();
  for (const binding of [...scope.used].filter((other) => other.module !== module)) {
    const path = (module.includes("/") ? "../" : binding.module.startsWith(".") ? "" : "./") + binding.module;
    const specifier = path.replace("/./", "/") + extension;
    imports.set(specifier, [...(imports.get(specifier) ?? []), binding.identifier]);
  }
  return imports;
}

function moduleCode(module: string, own: readonly Definition[], generation: Generation): Promise<string> {
  const scope = new Scope(generation.bindings);
  const statements = own.map((definition) => statementOf(definition, scope, generation));
  if (module === INDEX_MODULE) statements.push(projectStatement(scope, generation));
  const imports = [[SDK, [...scope.fromSdk]] as const, ...importsOf(module, scope, generation.extension)];
  const head = imports.map(([path, names]) => `import { ${names.toSorted().join(", ")} } from ${quoted(path)};`);
  // An index that defines nothing itself hands on what it imports.
  const handedOn = own.length === 0 ? [...scope.used].map(({ identifier }) => identifier) : [];
  if (handedOn.length > 0) statements.unshift(`export { ${handedOn.join(", ")} };`);
  return formatCode([head.join("\n"), ...statements].join("\n\n"));
}

function generationOf(project: ProjectModel, options: GenerateOptions, oneFile: boolean): Generation {
  const existing = options.existing ?? new Map<string, Binding>();
  const definitions = definitionsInOrder(project).filter((definition) => !existing.has(keyOf(definition)));
  return { surroundings: project, ...options, definitions, bindings: bind(definitions, existing, oneFile) };
}

/** One module that exports each definition, and the project as its default. The project must be valid. */
export function projectToTypeScript(project: ProjectModel, options: GenerateOptions = {}): Promise<string> {
  const generation = generationOf(project, options, true);
  return moduleCode(INDEX_MODULE, generation.definitions, generation);
}

/** A module for each resource, one for the tokens and an index, by path. The project must be valid. */
export async function projectToModules(
  project: ProjectModel,
  options: GenerateOptions = {},
): Promise<Map<string, string>> {
  const generation = generationOf(project, options, false);
  const modules = new Map<string, Definition[]>([[INDEX_MODULE, []]]);
  for (const definition of generation.definitions) {
    const module = generation.bindings.get(keyOf(definition))?.module ?? INDEX_MODULE;
    modules.set(module, [...(modules.get(module) ?? []), definition]);
  }
  const files = new Map<string, string>();
  for (const [module, own] of modules) files.set(`${module}.ts`, await moduleCode(module, own, generation));
  return files;
}
