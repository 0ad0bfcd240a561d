import { keyOf } from "../../../sdk/schema/project-model";
import { actionOf, isForeign, namesOf, undecidedFindings, type Context } from "../context";
import { removedDependencies } from "../pipes/broken-references";
import type { DatasourcePlan, Probe } from "../plan-types";
import { History } from "../risks/history-risk";
import { weigh } from "../risks/weigh";
import { decideBuild, decideTables } from "./decide";
import { ingestionFindings, sharedGroupFindings } from "./ingestion";
import { outlineChange, outlineCreate, outlineDrop, withQuery, type Outline, type Tables } from "./outline";

function tablesOf(context: Context, allowed: ReadonlySet<string>): Tables {
  const decisions = context.input.method === "build" ? decideBuild(context) : decideTables(context);
  const refilled = (name: string): boolean =>
    !context.before.datasources.has(name) || decisions.byName.get(name)?.method === "rebuild";
  return { context, decisions, allowed, history: new History(context, refilled) };
}

function outlineOf(tables: Tables, name: string): Outline | undefined {
  const [live, desired] = [tables.context.before.datasources.get(name), tables.context.after.datasources.get(name)];
  if (!desired) return live && outlineDrop(tables, live);
  return live ? outlineChange(tables, live, desired) : outlineCreate(tables, desired);
}

/** The plan of every datasource of either side, and the probes that would sharpen them. */
export function planDatasources(
  context: Context,
  allowed: ReadonlySet<string>,
): { parts: DatasourcePlan[]; probes: Probe[] } {
  const { before, after, input } = context;
  const tables = tablesOf(context, allowed);
  const sharedGroups = sharedGroupFindings(context);
  // Planning saw live's values in the place of unknown ones. They are not what is to be deployed.
  const undecided = new Map(
    input.desired.datasources
      .filter((model) => context.undecided.has(keyOf(model)))
      .map((model) => [model.name, model]),
  );
  const probes: Probe[] = [];
  const parts = namesOf(before.datasources, after.datasources).flatMap((name): DatasourcePlan[] => {
    const outline = outlineOf(tables, name);
    if (!outline) return [];
    const { risks = [], findings = [], ...rest } = outline;
    const named = { kind: "datasource", name } as const;
    const action = actionOf(context, named);
    const verdict = weigh(risks, { name, allowed, foreign: isForeign(context, named) }, input);
    if (verdict.probe) probes.push(verdict.probe);
    const [live, desired] = [before.datasources.get(name), after.datasources.get(name)];
    const ingestion = [
      ...(desired && action !== "none" ? ingestionFindings(live?.source, desired.source) : []),
      ...(desired ? removedDependencies(context, desired) : []),
    ];
    const shared = sharedGroups.get(name);
    return [
      {
        ...{ ...named, action, edits: [], causes: [], downstream: [], generated: false },
        ...rest,
        deploy: rest.deploy && withQuery(undecided.get(name) ?? rest.deploy, rest.deploy.forwardQuery),
        forwardQuery: rest.deploy?.forwardQuery ?? null,
        losesData: verdict.losses.length > 0,
        losses: verdict.losses,
        findings: [
          ...verdict.findings,
          ...findings,
          ...ingestion,
          ...(shared ? [shared] : []),
          ...undecidedFindings(context, named),
        ],
      },
    ];
  });
  return { parts, probes };
}
