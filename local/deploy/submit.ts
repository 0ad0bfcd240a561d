import type { Workspace } from "../workspace/workspace";
import type { DeploymentRecord } from "./deployment";
import { Feedback } from "./feedback";
import { keyOfProposal } from "./last-check";
import { prepare, type Proposal } from "./prepare";
import { NO_CHANGES, type Changes } from "./project/changes";

export interface Submission extends Proposal {
  /** Only report what would happen. */
  readonly check: boolean;
  readonly autoPromote: boolean;
}

export interface Outcome {
  readonly result: "success" | "failed" | "no_changes";
  /** In the ledger only when a deployment was started. */
  readonly record: DeploymentRecord;
}

/** Checks a project against the live one, and starts its deployment. A build is waited for. */
export function submit(workspace: Workspace, submission: Submission): Promise<Outcome> {
  const { admission } = workspace.deployments;
  const work = (): Promise<Outcome> => admit(workspace, submission);
  return submission.check ? admission.shared(work) : admission.exclusive(work);
}

async function admit(workspace: Workspace, submission: Submission): Promise<Outcome> {
  const { deployments } = workspace;
  const { method, check, autoPromote } = submission;
  const feedback = new Feedback();
  const outcome = (result: Outcome["result"], changes: Changes): Outcome => {
    const draft = { autoPromote, changes, remarks: feedback.remarks, method };
    const record = deployments.ledger.next(draft);
    if (result === "no_changes")
      return { result, record: { ...record, id: deployments.live.id, status: "data_ready" } };
    return { result, record: result === "failed" ? { ...record, status: "failed" } : record };
  };

  const { other } = deployments.ledger;
  if (other) {
    feedback.error(
      undefined,
      `There's already a deployment in progress (deployment ${other.id}, ${other.status}). Promote or discard it first.`,
    );
    return outcome("failed", NO_CHANGES);
  }

  const key = keyOfProposal(workspace, submission);
  const recalled = deployments.lastCheck.take(key);
  feedback.remarks.push(...(recalled?.remarks ?? []));
  const { changes, prepared } = recalled ?? (await prepare(workspace, submission, feedback));
  if (!prepared) return outcome(feedback.failed ? "failed" : "no_changes", changes);
  const accepted = outcome("success", changes);
  if (check) {
    deployments.lastCheck.keep({ key, changes, prepared, remarks: feedback.remarks });
    return accepted;
  }
  deployments.start(accepted.record, prepared);
  if (method === "deploy") return accepted;

  await deployments.settled();
  if (deployments.live.id === accepted.record.id) return accepted;
  feedback.error(undefined, deployments.record(accepted.record.id).errors[0] ?? "The build was stopped.");
  return outcome("failed", changes);
}
