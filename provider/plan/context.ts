import type { ProjectModel, ResourceModel } from "../../sdk/schema/model";
import { keyOf, resourcesOf } from "../../sdk/schema/project-model";
import { finding } from "./codes";
import { asDeployed, isUpToDate } from "./diff/meaning";
import { Lineage } from "./lineage";
import type { Action, Finding, PlanInput } from "./plan-types";
import { remembered } from "./remembered";
import { settleUnknowns } from "./unknowns";
import { listed } from "./words";

/** What every stage of planning reads. */
export interface Context {
  readonly input: PlanInput;
  readonly before: Lineage;
  readonly after: Lineage;
  /** By key, for the resources that change. */
  readonly actions: ReadonlyMap<string, Action>;
  readonly undecided: ReadonlyMap<string, readonly string[]>;
  /** The names of the pipes that change, or read something that does. */
  readonly affected: ReadonlySet<string>;
}

type Named = Pick<ResourceModel, "kind" | "name">;

const lineageOf = remembered(
  (project: ProjectModel) => new Lineage({ ...project, pipes: project.pipes.map(asDeployed) }),
);

export function contextOf(input: PlanInput): Context {
  const { project, undecided } = settleUnknowns(input.live, input.desired);
  const left = new Map(resourcesOf(input.live).map((resource) => [keyOf(resource), resource]));
  const changed: [ResourceModel, Action][] = [];
  for (const resource of resourcesOf(project)) {
    const live = left.get(keyOf(resource));
    const rotated = resource.kind === "connection" && input.rotated?.has(resource.name);
    left.delete(keyOf(resource));
    if (!live) changed.push([resource, "create"]);
    else if (rotated || undecided.has(keyOf(resource)) || !isUpToDate(live, resource))
      changed.push([resource, "update"]);
  }
  for (const resource of left.values()) changed.push([resource, "delete"]);

  const after = lineageOf(project);
  const queried = changed.map(([resource]) => resource).filter(({ kind }) => kind !== "connection");
  const pipes = [
    ...queried.filter(({ kind }) => kind === "pipe"),
    ...after.allReadersOf(queried.map(({ name }) => name)),
  ];
  return {
    input,
    before: lineageOf(input.live),
    after,
    actions: new Map(changed.map(([resource, action]) => [keyOf(resource), action])),
    undecided,
    affected: new Set(pipes.map(({ name }) => name)),
  };
}

export function actionOf(context: Context, resource: Named): Action {
  return context.actions.get(keyOf(resource)) ?? "none";
}

/** Whether a resource belongs to somebody else. */
export function isForeign(context: Context, resource: Named): boolean {
  return context.input.foreign?.has(keyOf(resource)) ?? false;
}

/** Says which fields of a resource are not known yet. */
export function undecidedFindings(context: Context, resource: Named): Finding[] {
  const fields = context.undecided.get(keyOf(resource))?.map((field) => field.replace(/^(settings|source|role)\./, ""));
  if (!fields) return [];
  return [finding("info", "decidedAtApply", `Not known yet, so decided at apply: ${listed(fields)}.`)];
}

/** The names of both sides: the desired ones in their order, then the removed ones. */
export function namesOf(before: ReadonlyMap<string, unknown>, after: ReadonlyMap<string, unknown>): string[] {
  return [...new Set([...after.keys(), ...before.keys()])];
}
