import { kafkaMetaColumns } from "../../sdk/schema/kafka-columns";
import { canAppend, hasScope } from "../auth";
import { HttpError } from "../http/http-error";
import type { ApiRequest } from "../http/route";
import { type Catalog, type DeployedDatasource, find } from "../workspace/catalog";
import type { Target } from "./rows/json-rows";

/** The scope that replacing, deleting and truncating need. It also allows appends. */
export const MANAGE_SCOPE = "DATASOURCES:CREATE";

/** A datasource by name or id, or a 404. */
export function requireDatasource(catalog: Catalog, nameOrId: string): DeployedDatasource {
  const datasource = find(catalog.datasources, nameOrId);
  if (datasource) return datasource;
  throw new HttpError(404, `Data Source "${nameOrId}" not found. Deploy it first: ingestion never creates one.`);
}

/** A live datasource that the request's token may append to. */
export function requireAppendable({ auth, workspace }: ApiRequest, nameOrId: string): DeployedDatasource {
  const datasource = requireDatasource(workspace.live, nameOrId);
  if (hasScope(auth, MANAGE_SCOPE) || canAppend(auth, datasource.name)) return datasource;
  throw new HttpError(
    403,
    `Not enough permissions for datasource '${datasource.name}', token needs DATASOURCES:APPEND.`,
  );
}

/** A parameter that the request must have. */
export function requireParameter(parameters: URLSearchParams, name: string): string {
  const value = parameters.get(name);
  if (!value) throw new HttpError(400, `The "${name}" parameter is required.`);
  return value;
}

/** A parameter with a fixed set of values, the first of which is its default. */
export function choiceOf<Choice extends string>(
  parameters: URLSearchParams,
  name: string,
  choices: readonly [Choice, ...Choice[]],
): Choice {
  const given = parameters.get(name)?.toLowerCase() || choices[0];
  const choice = choices.find((candidate) => candidate === given);
  if (choice === undefined) throw new HttpError(400, `Invalid ${name} "${given}". Use one of: ${choices.join(", ")}.`);
  return choice;
}

/** A parameter that is true or false. */
export function flagOf(parameters: URLSearchParams, name: string, fallback = false): boolean {
  return parameters.get(name)
    ? ["true", "1"].includes(choiceOf(parameters, name, ["false", "true", "0", "1"]))
    : fallback;
}

const targets = new WeakMap<DeployedDatasource, Target>();

/** The columns that a request fills. Kafka's meta columns keep their empty values. */
export function targetOf(datasource: DeployedDatasource): Target {
  const { name, columns, model } = datasource;
  const target = targets.get(datasource) ?? {
    name,
    columns: columns.slice(0, columns.length - kafkaMetaColumns(model.source).length),
  };
  targets.set(datasource, target);
  return target;
}
