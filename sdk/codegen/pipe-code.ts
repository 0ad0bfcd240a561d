import { hasTemplateTags } from "../schema/convert/pipe";
import type { NodeModel, OutputColumnModel, PipeModel, PipeRole, ProjectModel } from "../schema/model";
import { parseType } from "../schema/sql/column-type";
import { paramsCode } from "./params-code";
import type { Scope } from "./scope";
import { array, block, call, inlineObject, literal, object, quoted, type Code } from "./syntax";
import { typeCode } from "./type-code";

const FUNCTIONS: Readonly<Record<PipeRole["kind"], string>> = {
  plain: "definePipe",
  endpoint: "defineEndpoint",
  materialized: "defineMaterializedView",
  copy: "defineCopyPipe",
  sink: "defineSinkPipe",
};

/** How deep a node's options stand: in the pipe's options, in `nodes`, in the node's own. */
const NODE_DEPTH = 3;

function nodeCode({ name, description, sql, template }: NodeModel, scope: Scope): Code {
  const options = object({
    name: quoted(name),
    description: block(description, NODE_DEPTH),
    // Without a tag there is nothing for the template language to read, so the mark means nothing.
    template: template === hasTemplateTags(sql) || !/\{[{%#]/.test(sql) ? undefined : literal(template),
    sql: block(sql, NODE_DEPTH),
  });
  return call(scope.sdk("node"), options);
}

function outputCode(output: readonly OutputColumnModel[], scope: Scope): Code | undefined {
  if (output.length > 0) scope.sdk("t");
  return object(
    output.map(({ name, type, optional }) => [
      name,
      (type === undefined ? "t.unknown()" : typeCode(parseType(type))) + (optional ? ".optional()" : ""),
    ]),
  );
}

function sinkCode(role: Extract<PipeRole, { kind: "sink" }>, scope: Scope): Code | undefined {
  const destination = Object.entries<string>({ ...role.export }).filter(([name]) => name !== "kind");
  return object([
    ["connection", scope.reference("connection", role.connection)],
    ...destination.map(([name, value]) => [name, scope.setting(value)] as const),
    ["schedule", quoted(role.schedule)],
  ]);
}

function roleOptions(role: PipeRole, scope: Scope): Record<string, Code | undefined> {
  switch (role.kind) {
    case "plain":
      return {};
    case "endpoint":
      return role.cacheSeconds === undefined
        ? {}
        : { cache: inlineObject({ enabled: "true", ttl: literal(role.cacheSeconds) }) };
    case "materialized":
      return {
        datasource: scope.reference("datasource", role.datasource),
        deploymentMethod: literal(role.deploymentMethod),
      };
    case "copy":
      return {
        datasource: scope.reference("datasource", role.datasource),
        copy_mode: literal(role.mode),
        copy_schedule: literal(role.schedule),
        onDemandCompute: literal(role.onDemandCompute),
      };
    case "sink":
      return { sink: sinkCode(role, scope) };
  }
}

/** The `define*` call of a pipe. An endpoint's `output` is that of its contract. */
export function pipeCode(project: ProjectModel, pipe: PipeModel, scope: Scope): Code {
  const { role } = pipe;
  const options = object({
    description: block(pipe.description, 1),
    tags: array(pipe.tags.map(quoted)),
    ...roleOptions(role, scope),
    params: role.kind === "materialized" ? undefined : paramsCode(project, pipe, scope),
    nodes: array(pipe.nodes.map((node) => nodeCode(node, scope))),
    outputNode: literal(pipe.outputNode),
    output: role.kind === "endpoint" ? outputCode(pipe.contract?.output ?? [], scope) : undefined,
    tokens: scope.grants(pipe.tokens),
    directives: scope.directives(pipe.directives),
  });
  return call(scope.sdk(FUNCTIONS[role.kind]), quoted(pipe.name), options);
}
