import { convertConnection } from "./convert/connection";
import { Conversion, UNDEFINED_HINT, type Gathered, type ToModelOptions } from "./convert/conversion";
import { convertDatasource } from "./convert/datasource";
import { convertPipe, withParamsInSql } from "./convert/pipe";
import { convertToken, mergeTokens, withGrants, type OwnGrant } from "./convert/tokens";
import { hasBrand } from "./definitions/brand";
import type { ProjectConfig } from "./definitions/project-config";
import type { ProjectModel, ResourceKind } from "./model";
import { keyOf, resourcesOf } from "./project-model";
import { UserError, type Problem } from "./user-error";
import { validateProject } from "./validate";

export { credentialSecretName, normalizeSetting } from "./connection-settings";
export type { ToModelOptions, ValuePlace } from "./convert/conversion";
export { defaultGroupId } from "./convert/sources";

type Kind = ResourceKind | "token";
const KINDS: readonly Kind[] = ["datasource", "pipe", "connection", "token"];

/** The definitions of one kind. One that stands under two keys is there once. */
function listed<T>(group: Readonly<Record<string, T>> | undefined, kind: Kind, problems: Problem[]): Set<T> {
  const entries = Object.entries(group ?? {}).filter(([key, value]) => {
    if (hasBrand(value, kind)) return true;
    const actual = KINDS.find((other) => hasBrand(value, other));
    const reason = actual ? ` It is a ${actual}: move it to ${actual}s.` : value === undefined ? UNDEFINED_HINT : "";
    problems.push({ message: `${kind}s.${key} is not a ${kind}'s definition.${reason}` });
    return false;
  });
  return new Set(entries.map(([, value]) => value));
}

function strayGrants(model: ProjectModel, grants: readonly OwnGrant[]): Problem[] {
  const keys = new Set(resourcesOf(model).map(keyOf));
  return grants
    .filter((grant) => !keys.has(keyOf(grant)))
    .map(({ token, kind, name }) => ({
      resource: `token "${token}"`,
      message: `it lists the ${kind} "${name}", which is not in the project. Add it to ${kind}s, or take it off the token.`,
    }));
}

/**
 * Reduces definitions, from this package or from `@tinybirdco/sdk`, to the plain model. Connections and tokens that
 * they refer to come along.
 *
 * What the model cannot express throws a `UserError`, which then also lists what `validateProject` finds, so that the
 * user sees everything at once. Otherwise validation is the caller's next step.
 */
export function toModel(project: ProjectConfig, options: ToModelOptions = {}): ProjectModel {
  const problems: Problem[] = [];
  const connections = listed(project.connections, "connection", problems);
  const listedTokens = listed(project.tokens, "token", problems);
  const gathered: Gathered = { problems, connections, tokens: new Set(listedTokens) };
  const convert = <TDefinition extends { readonly _name: string }, TModel>(
    kind: Kind,
    definitions: Iterable<TDefinition>,
    converter: (conversion: Conversion, definition: TDefinition) => TModel,
  ): TModel[] => [...definitions].map((item) => converter(new Conversion(kind, item._name, options, gathered), item));

  // These two come first because they gather connections and tokens.
  const datasources = convert("datasource", listed(project.datasources, "datasource", problems), convertDatasource);
  const pipes = convert("pipe", listed(project.pipes, "pipe", problems), convertPipe).map(withParamsInSql);
  const tokens = convert("token", gathered.tokens, convertToken);
  const grants = tokens.flatMap((token) => token.grants);
  const model: ProjectModel = {
    datasources: withGrants(datasources, grants),
    pipes: withGrants(pipes, grants),
    connections: convert("connection", connections, convertConnection),
    tokens: mergeTokens(tokens.map((token) => token.model)),
  };

  // A token that is only referred to may be shared with other projects, and list their resources too.
  const ownGrants = tokens.slice(0, listedTokens.size).flatMap((token) => token.grants);
  if (!options.partial) problems.push(...strayGrants(model, ownGrants));
  if (problems.length > 0) throw new UserError([...problems, ...validateProject(model, { partial: true })]);
  return model;
}
