import type { ResourceKind } from "../../schema/model";
import type { Problem } from "../../schema/user-error";
import { MAX_PROBLEMS_PER_FILE } from "../limits";
import type { Report } from "../syntax/source";

const MAX_MESSAGE_LENGTH = 500;

/** `datasource "events"` */
export function labelOf({ kind, name }: { readonly kind: ResourceKind; readonly name: string }): string {
  return `${kind} "${name}"`;
}

/** A `Report` that adds to `problems`, up to the limit for one file. */
export function reportTo(problems: Problem[], resource: string, limit = MAX_PROBLEMS_PER_FILE): Report {
  let count = 0;
  return ({ file, line }, message) => {
    if (++count > limit + 1) return;
    const shown = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message;
    problems.push({ resource, file, line, message: count > limit ? "More problems follow; fix these first." : shown });
  };
}
