import { withDeclaredParams } from "../declared-params";
import { isNodeDefinition, type NodeLike } from "../definitions/node";
import type { AnyPipeOptions, PipeLike } from "../definitions/pipe";
import { nodeName } from "../definitions/pipe-helpers";
import type { NodeModel, PipeModel } from "../model";
import { convertContract } from "./contract";
import { compact, dedent, type Conversion } from "./conversion";
import { convertGrants } from "./grants";
import { convertRole, ROLE_OPTIONS } from "./pipe-role";

const OPTIONS = [..."nodes params output description tags tokens outputNode directives".split(" "), ...ROLE_OPTIONS];
const NODE_FIELDS = ["kind", "_name", "_type"];
const TEMPLATE_MARK = /^\s*%[ \t]*/;

/** Whether SQL holds a template tag, which makes its node a template unless the node says otherwise. */
export function hasTemplateTags(sql: string): boolean {
  return [
    ["{{", "}}"],
    ["{%", "%}"],
  ].some(([open = "", close = ""]) => sql.includes(open) && sql.includes(close, sql.indexOf(open)));
}

function convertNode(conversion: Conversion, node: NodeLike, index: number): NodeModel {
  if (!isNodeDefinition(node)) {
    conversion.report(`nodes[${index}] must be the result of node({ name, sql }).`);
    return { name: nodeName(conversion.name, { _name: "" } as NodeLike, index), sql: "SELECT 1", template: false };
  }
  const name = nodeName(conversion.name, node, index);
  const given = Object.fromEntries(Object.entries(node).filter(([key]) => !NODE_FIELDS.includes(key)));
  conversion.known(given, `node "${name}"`, ["name", "sql", "description", "template"]);
  // SQL pasted from a datafile may still have the % that marks a template there.
  const marked = typeof node.sql === "string" && TEMPLATE_MARK.test(node.sql);
  const sql = dedent(marked ? node.sql.replace(TEMPLATE_MARK, "") : node.sql);
  const template = node.template ?? (marked || (typeof sql === "string" && hasTemplateTags(sql)));
  return compact({ name, description: dedent(node.description) || undefined, sql, template });
}

/** A pipe's definition as a model. */
export function convertPipe(conversion: Conversion, definition: PipeLike): PipeModel {
  const options = conversion.known(definition.options as AnyPipeOptions, "a pipe", OPTIONS);
  const nodes = conversion.list(options.nodes, "nodes").map((node, index) => convertNode(conversion, node, index));
  return compact({
    kind: "pipe",
    name: definition._name,
    description: dedent(options.description) || undefined,
    tags: [...conversion.list(options.tags, "tags")],
    tokens: convertGrants(conversion, options.tokens),
    nodes,
    role: convertRole(conversion, options),
    outputNode: options.outputNode === nodes.at(-1)?.name ? undefined : options.outputNode,
    directives: conversion.directives(options.directives),
    contract: convertContract(conversion, definition),
  });
}

/** Plans compare models, so a model's SQL is what gets deployed. A malformed pipe is left for validation to name. */
export function withParamsInSql(pipe: PipeModel): PipeModel {
  const texts = [
    ...pipe.nodes.map(({ sql }) => sql),
    ...(pipe.contract?.params ?? []).map(({ description }) => description ?? ""),
  ];
  return texts.every((text) => typeof text === "string") ? withDeclaredParams(pipe) : pipe;
}
