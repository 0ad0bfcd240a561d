import type { PipeModel } from "../../../sdk/schema/model";
import { pipeParams } from "../../../sdk/template";
import { finding } from "../codes";
import type { Context } from "../context";
import type { Lineage } from "../lineage";
import type { Finding } from "../plan-types";
import { listed } from "../words";
import { outputColumns } from "./output-columns";

const BREAKING = "Breaking for its callers:";

function lostColumns({ before, after }: Context, live: PipeModel, desired: PipeModel): string[] {
  const declared = ({ contract }: PipeModel): string[] | undefined => contract?.output?.map(({ name }) => name);
  const lost = ([true, "all"] as const).flatMap((standIns) => {
    const [was, is] = [outputColumns(before, live, standIns), outputColumns(after, desired, standIns)];
    const [from, to] = was && is ? [was, is] : [was ?? declared(live), is ?? declared(desired)];
    return from && to ? from.filter((name) => !to.includes(name)) : [];
  });
  return [...new Set(lost)];
}

function requiredParams({ project }: Lineage, pipe: PipeModel): string[] {
  return pipeParams(project, pipe).flatMap(({ name, required }) => (required ? [name] : []));
}

function newlyRequired({ before, after }: Context, live: PipeModel, desired: PipeModel): string[] {
  const promised = ({ contract }: PipeModel): string[] =>
    (contract?.params ?? []).flatMap((param) => (param.required && param.default === undefined ? [param.name] : []));
  // A live datafile has no contract, so what a definition declares is compared only with another definition.
  const compared = live.contract?.params !== undefined;
  const was = new Set([...requiredParams(before, live), ...promised(live)]);
  const is = new Set([...requiredParams(after, desired), ...(compared ? promised(desired) : [])]);
  return [...is].filter((name) => !was.has(name));
}

/** What a change breaks for those who call an endpoint. */
export function callerFindings(
  context: Context,
  live: PipeModel | undefined,
  desired: PipeModel | undefined,
): Finding[] {
  if (live?.role.kind !== "endpoint") return [];
  if (desired?.role.kind !== "endpoint") {
    return [
      finding(
        "warning",
        "endpointRemoved",
        `${BREAKING} the endpoint ${live.name} is removed, and its URL stops answering.`,
      ),
    ];
  }
  if (!context.affected.has(live.name)) return [];
  const [columns, params] = [lostColumns(context, live, desired), newlyRequired(context, live, desired)];
  return [
    columns.length > 0 &&
      finding("warning", "outputColumnLost", `${BREAKING} ${live.name} no longer returns ${listed(columns)}.`),
    params.length > 0 &&
      finding(
        "warning",
        "parameterRequired",
        `${BREAKING} ${live.name} now requires ${listed(params)}. A default avoids that.`,
      ),
  ].filter((item) => item !== false);
}
