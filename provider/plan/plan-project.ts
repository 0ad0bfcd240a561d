import { keyOf } from "../../sdk/schema/project-model";
import { formatProblem } from "../../sdk/schema/user-error";
import { affectedLineage } from "./affected-lineage";
import { finding } from "./codes";
import { consentFindings, isCovered } from "./consent";
import { contextOf, isForeign, type Context } from "./context";
import { append } from "./lineage";
import { outputProbes } from "./pipes/output-contract";
import { planPipes } from "./pipes/plan-pipes";
import { planConnections } from "./plan-connections";
import { planTokens } from "./plan-tokens";
import type { Finding, LineageEdge, Plan, PlanInput, Probe, ResourcePlan } from "./plan-types";
import { serverFindings, WHOLE_PLAN } from "./server-findings";
import { planDatasources } from "./tables/plan-datasources";

const SEVERITY_ORDER = ["error", "warning", "info"];

function gravestFirst(findings: readonly Finding[]): Finding[] {
  return findings.toSorted((a, b) => SEVERITY_ORDER.indexOf(a.severity) - SEVERITY_ORDER.indexOf(b.severity));
}

/** Adds the problems that validation found. Tinybird has accepted what is live, so only what changes can have any. */
function addProblems(findings: Map<string, Finding[]>, { input, actions, affected }: Context): void {
  for (const problem of input.problems ?? []) {
    const [, kind, name = ""] = /^(datasource|pipe|connection) "(.*)"$/.exec(problem.resource ?? "") ?? [];
    const key = kind === undefined ? WHOLE_PLAN : keyOf({ kind, name });
    if (actions.has(key) || (kind === "pipe" && affected.has(name))) {
      append(findings, key, finding("error", "invalidDefinition", problem.message));
    } else if (key === WHOLE_PLAN && actions.size > 0) {
      append(findings, key, finding("error", "invalidDefinition", formatProblem(problem)));
    }
  }
}

/**
 * Works out how a workspace gets from `live` to `desired`: each datasource's method, what is lost and what breaks.
 * It reads nothing. Run its `probes` and the server's check, and plan again with their answers, for a sharper plan.
 */
export function planProject(input: PlanInput): Plan {
  const context = contextOf(input);
  const allowed = new Set(input.allowDataLoss);
  const tables = planDatasources(context, allowed);
  const [pipes, connections, tokens] = [planPipes(context), planConnections(context), planTokens(context)];
  const files = [...tables.parts, ...pipes, ...connections];
  const more = input.server ? serverFindings(context, files, input.server) : new Map<string, Finding[]>();
  addProblems(more, context);
  const finish = <Part extends ResourcePlan>(part: Part): Readonly<Part> =>
    Object.freeze<Part>({
      ...part,
      findings: gravestFirst([...part.findings, ...(more.get(keyOf(part)) ?? [])]),
    });

  const ours = tables.parts.filter((part) => !isForeign(context, part));
  const parts = {
    datasources: tables.parts.map(finish),
    pipes: pipes.map(finish),
    connections: connections.map(finish),
    tokens: tokens.map(finish),
  };
  const findings = gravestFirst([...consentFindings(ours, allowed), ...(more.get(WHOLE_PLAN) ?? [])]);
  const everyFinding = [...findings, ...Object.values(parts).flatMap((list) => list.flatMap((part) => part.findings))];
  const losing = tables.parts.filter(({ losesData }) => losesData);
  const consented = losing.every(
    (part) => !isForeign(context, part) && part.losses.every((loss) => isCovered(allowed, part.name, loss)),
  );
  let probes: readonly Probe[] | undefined;
  let lineage: readonly LineageEdge[] | undefined;
  return Object.freeze({
    ...parts,
    findings,
    changes: context.actions.size > 0,
    blocked: everyFinding.some(({ severity }) => severity === "error"),
    destructive: losing.length > 0 && consented,
    // These two parse and compile SQL, and most plans are asked for neither.
    get probes(): readonly Probe[] {
      return (probes ??= [
        ...tables.probes,
        ...context.after.project.pipes.flatMap((pipe) => outputProbes(context, pipe)),
      ]);
    },
    get lineage(): readonly LineageEdge[] {
      return (lineage ??= affectedLineage(context));
    },
  });
}
