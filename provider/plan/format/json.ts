import type { DatasourcePlan, Plan } from "../plan-types";

/** A plan as `plan --json` prints it: without the models to deploy, and without probes. */
export interface PlanJson extends Omit<Plan, "datasources" | "probes"> {
  readonly datasources: readonly Omit<DatasourcePlan, "deploy">[];
}

export function planToJson(plan: Plan): PlanJson {
  const { changes, blocked, destructive, findings, pipes, connections, tokens, lineage } = plan;
  const datasources = plan.datasources.map((part) => {
    const { name, kind, action, method, summary, forwardQuery, generated, losesData, losses } = part;
    const { copies, edits, causes, downstream } = part;
    const verdicts = { method, summary, forwardQuery, generated, copies, losesData, losses };
    return { name, kind, action, ...verdicts, edits, causes, downstream, findings: part.findings };
  });
  return { changes, blocked, destructive, datasources, pipes, connections, tokens, findings, lineage };
}
