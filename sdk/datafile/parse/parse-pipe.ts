import type { NodeModel, PipeModel, TokenGrant } from "../../schema/model";
import { readDescription } from "../syntax/description";
import { CLASSIC_PREFIX, KEPT_CACHE } from "../syntax/kept-directives";
import type { Directive, Place } from "../syntax/source";
import type { SqlBlock } from "../syntax/sql-block";
import { stripQuotes } from "../syntax/words";
import { readTags, readToken } from "./common-directives";
import { compact } from "./compact";
import type { ParseContext } from "./parse-context";
import { hasRole, parseRole } from "./parse-role";
import { parseSql } from "./parse-sql";
import { Settings } from "./settings";

/** Tinybird gives the description of a node with this name to the pipe as well. */
export const NODE_THAT_DESCRIBES_PIPE = "default";

interface NodeDraft {
  readonly name: string;
  readonly place: Place;
  readonly settings: Settings;
  description?: string;
  sql?: SqlBlock;
}

interface PipeDraft {
  description?: string;
  readonly tags: string[][];
  readonly tokens: TokenGrant[];
  readonly nodes: NodeDraft[];
  readonly kept: Settings;
}

function addDirective(pipe: PipeDraft, directive: Directive, { report }: ParseContext): void {
  const { name } = directive;
  const node = pipe.nodes.at(-1);
  if (name === "NODE") {
    pipe.nodes.push({ name: stripQuotes(directive.words[0] ?? ""), place: directive, settings: new Settings(report) });
  } else if (name === "TOKEN") pipe.tokens.push(...readToken(directive, ["READ"], report));
  else if (name === "TAGS") {
    const { tags, options } = readTags(directive);
    pipe.tags.push(tags);
    if (options) node?.settings.add(options);
  } else if (name === "DESCRIPTION") {
    if (node) node.description = readDescription(directive);
    if (!node || node.name === NODE_THAT_DESCRIBES_PIPE) pipe.description = readDescription(directive);
  } else if (name.startsWith(CLASSIC_PREFIX)) pipe.kept.add(directive);
  else if (name === KEPT_CACHE) {
    if (node && hasRole(node.settings)) node.settings.add({ ...directive, name: "CACHE" });
  } else if (!node) report(directive, `${name} belongs to a node. Put it after "NODE name".`);
  else if (name === "SQL") node.sql = parseSql(directive, report);
  else node.settings.add(directive);
}

function finishNode({ name, place, description, sql }: NodeDraft, context: ParseContext): NodeModel {
  if (!sql) context.report(place, `Node "${name}" has no SQL. Write "SQL >", and the query indented below it.`);
  context.onNode?.(name, sql?.place ?? place);
  return compact({ name, description, sql: sql?.sql ?? "", template: sql?.template ?? false });
}

export function parsePipe(directives: readonly Directive[], context: ParseContext): PipeModel {
  const { name, start, report } = context;
  const pipe: PipeDraft = { tags: [], tokens: [], nodes: [], kept: new Settings(report) };
  for (const directive of directives) addDirective(pipe, directive, context);
  if (pipe.nodes.length === 0) report(start, 'A pipe needs a node: "NODE name", then "SQL >" and its query.');

  const [output = pipe.nodes.at(-1), second] = pipe.nodes.filter(({ settings }) => hasRole(settings));
  const secondType = second?.settings.find("TYPE");
  if (secondType) report(secondType, `Only one node may have a TYPE, and node "${output?.name}" has one.`);
  const roles = new Map(pipe.nodes.map((node) => [node, parseRole(node.settings, report)]));

  return compact({
    kind: "pipe",
    name,
    description: pipe.description,
    tags: pipe.tags.flat(),
    tokens: pipe.tokens,
    nodes: pipe.nodes.map((node) => finishNode(node, context)),
    role: (output && roles.get(output)) ?? { kind: "plain" },
    outputNode: output === pipe.nodes.at(-1) ? undefined : output?.name,
    directives: [...(output?.settings.raw() ?? []), ...pipe.kept.raw()],
  });
}
