import type { ResourceModel } from "../../schema/model";
import type { SourceFile } from "../load/source-file";
import { parseDirectives } from "../parse/parse-datafile";
import { hasSecret } from "../syntax/file-template";
import type { Directive, Place } from "../syntax/source";
import { isEngineDirective } from "./classic-directives";
import { convertDatasource } from "./convert-datasource";
import { convertPipe } from "./convert-pipe";
import { convertConnectionName, convertShared } from "./convert-shared";
import { convertTemplate } from "./convert-template";
import { type EnvironmentOptions, expandEnvironment } from "./environment";
import { extractConnection, type InlineConnection } from "./inline-connections";
import { type CredentialContext, hideDescriptionCredentials, hideSettingCredentials } from "./setting-credentials";
import { hideSqlCredentials } from "./sql-credentials";
import type { Vault } from "./vault";
import { type ViewTarget, viewTargetOf } from "./view-targets";

/** Where a node's SQL starts. */
export interface NodePlace extends Place {
  readonly name: string;
}

/** One file in its Forward form, and the other resources that it spells out. */
export interface ConvertedFile {
  readonly file: SourceFile;
  readonly model: ResourceModel;
  readonly nodes: readonly NodePlace[];
  readonly connection?: InlineConnection;
  readonly viewTarget?: ViewTarget;
}

function parse(file: SourceFile, directives: readonly Directive[]): ConvertedFile {
  const { kind, name, start, notes } = file;
  const nodes: NodePlace[] = [];
  const onNode = (node: string, place: Place): void =>
    void nodes.push({ name: node, file: place.file, line: place.line });
  const shared = directives.flatMap((directive) => convertShared(hideDescriptionCredentials(directive, notes), notes));
  return { file, nodes, model: parseDirectives(kind, shared, { name, start, report: notes.report, onNode }) };
}

function datasourceFile(file: SourceFile, directives: readonly Directive[], context: CredentialContext): ConvertedFile {
  const secretInSchema = directives.find(({ name }) => name === "SCHEMA")?.block?.find(({ text }) => hasSecret(text));
  if (secretInSchema) file.notes.warn(secretInSchema, "A secret reference in a column is only text in a definition.");
  const { rest, connection } = extractConnection(directives, file, context);
  return { ...parse(file, convertDatasource(hideSettingCredentials(rest, context), file.notes)), connection };
}

function pipeFile(file: SourceFile, directives: readonly Directive[], context: CredentialContext): ConvertedFile {
  const own = hideSettingCredentials(
    directives.filter((directive) => !isEngineDirective(directive)),
    context,
  );
  const { model, nodes } = parse(file, convertPipe(own, file.notes));
  if (model.kind !== "pipe") return { file, model, nodes };
  const hidden = model.nodes.map((node, index) => {
    const place = nodes[index] ?? file.start;
    return hideSqlCredentials(convertTemplate(node, place, file.notes.convert), place, context);
  });
  const pipe = Object.freeze({ ...model, nodes: hidden });
  return { file, model: pipe, nodes, viewTarget: viewTargetOf(pipe, directives.filter(isEngineDirective), file) };
}

/** Converts and parses one file. Gives nothing when the file has a problem. */
export function convertFile(file: SourceFile, vault: Vault, options: EnvironmentOptions): ConvertedFile | undefined {
  const { kind, name, notes } = file;
  const expanded = notes.problems.length === 0 ? expandEnvironment(file, options) : [];
  const directives = options.isForward
    ? expanded
    : expanded.map((directive) => convertConnectionName(directive, notes));
  if (notes.problems.length > 0) return undefined;
  const context = { owner: name, env: options.env, vault, notes };
  const converted =
    kind === "connection"
      ? parse(file, hideSettingCredentials(directives, context))
      : (kind === "pipe" ? pipeFile : datasourceFile)(file, directives, context);
  return notes.problems.length === 0 ? converted : undefined;
}
