import { isDeepStrictEqual } from "node:util";
import { isUpToDate } from "../../../provider/plan/diff/meaning";
import { parseDatafile } from "../../../sdk/datafile";
import type { ResourceModel } from "../../../sdk/schema/model";
import { keyOf } from "../../../sdk/schema/project-model";
import type { Catalog, DeployedResource } from "../../workspace/catalog";
import type { Feedback } from "../feedback";
import { breathe } from "../pace";
import { resolveSecrets } from "./resolve-secrets";
import type { UploadedFile } from "./upload";

/** A file of the request, beside the live resource of its name. */
export interface Candidate extends UploadedFile {
  /** With the values of secrets in place. It is the live resource's very model when the file is the same. */
  readonly model: ResourceModel;
  /** As written. Absent when the file is the same as the live one. */
  readonly declared?: ResourceModel;
  readonly secrets: Readonly<Record<string, string>>;
  readonly live?: DeployedResource;
  readonly state: "new" | "changed" | "unchanged";
}

export interface ReadContext {
  readonly live: Catalog;
  readonly secrets: Readonly<Record<string, string>>;
  readonly feedback: Feedback;
}

/** Parses the files that differ from the live ones. Those that cannot be read are left out, with an error. */
export async function readProject(files: readonly UploadedFile[], context: ReadContext): Promise<Candidate[]> {
  const live = new Map(context.live.resources.map((resource) => [keyOf(resource), resource]));
  const candidates: Candidate[] = [];
  for (const file of files) {
    const candidate = await context.feedback.attempt(file, () => readFile(file, live.get(keyOf(file)), context));
    if (candidate) candidates.push(candidate);
    await breathe();
  }
  return candidates;
}

function readFile(file: UploadedFile, live: DeployedResource | undefined, context: ReadContext): Candidate {
  if (live?.text === file.text && !file.text.includes("tb_")) {
    return { ...file, model: live.model, secrets: live.secrets, live, state: "unchanged" };
  }
  const declared = parseDatafile(file, { path: file.path });
  const { model, secrets, missing } = resolveSecrets(declared, context.secrets);
  for (const name of missing) {
    context.feedback.error(file, `Cannot access secret '${name}'. Create it in the workspace, or give it a default.`);
  }
  if (!live) return { ...file, model, declared, secrets, state: "new" };

  const before = live.text === file.text ? declared : parseDatafile(live);
  const same =
    isUpToDate(before, declared) && steering(before) === steering(declared) && isDeepStrictEqual(live.secrets, secrets);
  return { ...file, model, declared, secrets, live, state: same ? "unchanged" : "changed" };
}

/** These lines say nothing about the table, but they are part of the file that is read back. */
function steering(model: ResourceModel): string {
  return model.kind === "datasource" ? `${model.backfill} ${model.forwardQuery?.replace(/\s+/g, " ")}` : "";
}
