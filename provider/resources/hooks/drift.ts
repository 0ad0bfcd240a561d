import { parseDatafile } from "../../../sdk/datafile";
import type { Datafile, ResourceModel } from "../../../sdk/schema/model";
import { projectOf } from "../../../sdk/schema/project-model";
import { UserError } from "../../../sdk/schema/user-error";
import { digestOf } from "../../api/digest";
import { meaningOf, planProject } from "../../plan";
import { formatEdits, partsOf } from "../../plan/format/text";

/** Undefined for text that does not parse, which live text may be. */
export function tryParse(file: Datafile): ResourceModel | undefined {
  try {
    return parseDatafile(file);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** A digest that every spelling of a file shares. Text that does not parse matches only itself. */
export function meaningDigest(file: Datafile): string {
  const model = tryParse(file);
  return digestOf(model ? meaningOf(model) : file.text);
}

/** What somebody changed outside Pulumi; for a datasource, column by column. */
export function describeDrift(file: Datafile, liveText: string): string {
  const heading = `${file.kind} "${file.name}" was changed outside Pulumi. The next \`pulumi up\` restores it.`;
  const [ours, theirs] = [tryParse(file), tryParse({ ...file, text: liveText })];
  if (!ours || !theirs) return heading;
  const parts = partsOf(planProject({ live: projectOf([ours]), desired: projectOf([theirs]) }));
  const edits = parts.find(({ kind }) => kind === file.kind)?.edits ?? [];
  // The notes say what deploying an edit would take, and these are deployed already.
  return [heading, ...formatEdits(edits.map((edit) => ({ ...edit, note: undefined })))].join("\n  ");
}
