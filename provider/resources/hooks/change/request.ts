import { renderDatafile } from "../../../../sdk/datafile";
import type { Datafile, ResourceModel } from "../../../../sdk/schema/model";
import { keyOf } from "../../../../sdk/schema/project-model";
import { digestOf } from "../../../api/digest";
import type { Plan, ResourcePlan } from "../../../plan/plan-types";
import type { Intent } from "./intent";
import type { Sides } from "./sides";

function forwardQueryOf(model: ResourceModel | undefined): string | undefined {
  return model?.kind === "datasource" ? model.forwardQuery : undefined;
}

/** The parts of a plan that have a datafile. */
export function fileParts(plan: Plan): ResourcePlan[] {
  return [...plan.connections, ...plan.datasources, ...plan.pipes];
}

/** The keys of the files that a plan creates, updates or deletes. */
export function changedKeys(plan: Plan): Set<string> {
  return new Set(fileParts(plan).flatMap((part) => (part.action === "none" ? [] : [keyOf(part)])));
}

function textToSend(intent: Intent, sides: Sides, file: Datafile, part: ResourcePlan | undefined): string {
  const key = keyOf(file);
  const model = (part?.kind === "datasource" ? part.deploy : undefined) ?? sides.ours.get(key);
  const liveText = sides.liveFiles.get(key)?.text;
  // Tinybird might take another spelling for a change, and rebuild a table over it.
  if (part?.action === "none" && liveText && forwardQueryOf(sides.live.get(key)) === forwardQueryOf(model)) {
    return liveText;
  }
  if (model && forwardQueryOf(model) !== forwardQueryOf(sides.ours.get(key))) return renderDatafile(model).text;
  // A connection reads its secrets when it is deployed, and Tinybird might skip a file that looks the same.
  const stamped = part?.kind === "connection" && part.action === "update";
  return stamped ? `# Secrets as of ${digestOf(JSON.stringify(intent.secrets), 8)}\n${file.text}` : file.text;
}

/** What is live, plus ours, minus what we owned and dropped. Files that are not ours go back as they were read. */
export function filesToSend(intent: Intent, sides: Sides, plan: Plan): Datafile[] {
  const parts = new Map(fileParts(plan).map((part) => [keyOf(part), part]));
  const others = [...sides.liveFiles].filter(([key]) => !sides.ours.has(key) && !sides.removed.has(key));
  const ours = intent.files.map((file) => ({
    kind: file.kind,
    name: file.name,
    text: textToSend(intent, sides, file, parts.get(keyOf(file))),
  }));
  return [...others.map(([, file]) => file), ...ours];
}
