import { connectionOf } from "../../../sdk/schema/project-model";
import { secretReferences } from "../../../sdk/schema/secret";
import type { Workspace } from "../../workspace/workspace";
import type { Feedback } from "../feedback";
import type { Lineage } from "../project/lineage";
import type { Candidate } from "../project/read-project";

interface Subject {
  readonly workspace: Workspace;
  readonly candidates: readonly Candidate[];
  readonly lineage: Lineage;
  readonly vendored: readonly string[];
  readonly feedback: Feedback;
}

/** The checks that need no ClickHouse. Unless the project `differs` from the live one, it has passed most before. */
export async function checkProject(subject: Subject, differs: boolean): Promise<void> {
  checkVendored(subject);
  if (!differs) return;
  await checkModel(subject);
  for (const candidate of subject.candidates) checkFile(candidate, subject);
}

function checkVendored({ workspace, vendored, candidates, lineage, feedback }: Subject): void {
  const shared = workspace.shared();
  for (const name of vendored.filter((each) => !shared.has(each))) {
    feedback.error(undefined, `The vendored datasource ${name} is not shared with this workspace. Remove its file.`);
  }
  const unlisted = [...shared.keys()].filter((name) => !vendored.includes(name));
  for (const name of unlisted) {
    for (const pipe of lineage.readersOf(name)) {
      const file = candidates.find(({ model }) => model === pipe);
      feedback.error(file, `It reads the shared datasource ${name}, whose vendored file is not in the project.`);
    }
  }
}

async function checkModel({ candidates, lineage, feedback }: Subject): Promise<void> {
  // Loaded on first use, because zod would slow the server's start.
  const { describeResource, validateProject } = await import("../../../sdk/schema/validate/index.js");
  const files = new Map(candidates.map((candidate) => [describeResource(candidate), candidate]));
  for (const { resource = "", message } of validateProject(lineage.project)) {
    feedback.error(files.get(resource), message.charAt(0).toUpperCase() + message.slice(1));
  }
}

function checkFile(file: Candidate, { workspace, lineage, feedback }: Subject): void {
  const { model, declared, state } = file;
  const role = declared?.kind === "pipe" ? declared.role : undefined;
  if (role && "schedule" in role && secretReferences(role.schedule ?? "").length > 0) {
    feedback.error(file, "A schedule cannot come from a secret.");
  }
  const connection = model.kind === "pipe" ? connectionOf(model) : undefined;
  if (connection !== undefined && !lineage.project.connections.some(({ name }) => name === connection)) {
    const message = `It writes to the connection '${connection}', which is not in the project.`;
    // A workspace that began as Classic has connections without a file, so only losing one is known to be wrong.
    if (workspace.live.connections.has(connection)) feedback.error(file, message);
    else if (state !== "unchanged") feedback.warn(file, `${message} The sink cannot run here.`);
  }
  const receivers = model.kind === "datasource" && state !== "unchanged" ? model.sharedWith : [];
  const known = workspace.server.workspaces.namesUnder(undefined);
  for (const name of receivers.filter((receiver) => !known.includes(receiver))) {
    feedback.warn(file, `It is shared with '${name}', and this server has no workspace of that name.`);
  }
}
