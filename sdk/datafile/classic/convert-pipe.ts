import type { Notes } from "../load/notes";
import { textOf } from "../parse/settings";
import { ON_DEMAND } from "../syntax/schedule";
import type { Directive } from "../syntax/source";
import { directiveAt, isUnset, keepAndFlag, valueIn } from "./classic-directives";

const BUCKET_ONLY = new Set(["EXPORT_FORMAT", "EXPORT_STRATEGY", "EXPORT_WRITE_STRATEGY", "EXPORT_COMPRESSION"]);
const SCHEDULES = new Set(["COPY_SCHEDULE", "EXPORT_SCHEDULE"]);

function convertDirective(directive: Directive, isKafkaSink: boolean, { convert, warn }: Notes): Directive[] {
  const { name } = directive;
  if (isKafkaSink && BUCKET_ONLY.has(name)) {
    convert(
      directive,
      `${name} ${textOf(directive)} was removed: it is for files, and Forward refuses it on a Kafka sink.`,
    );
    return [];
  }
  if (SCHEDULES.has(name) && /^none$/i.test(textOf(directive))) {
    convert(directive, `${name} None became ${ON_DEMAND}.`);
    return [directiveAt(directive, name, ON_DEMAND)];
  }
  if (name === "COPY_MODE" && isUnset(directive)) {
    convert(directive, "COPY_MODE was removed: it has no value.");
    return [];
  }
  if (name === "POPULATE") {
    return [keepAndFlag(directive, "Forward has no POPULATE: a deployment backfills a new view's target.", warn)];
  }
  if (name === "COPY_MODE" && textOf(directive) !== textOf(directive).toLowerCase()) {
    convert(directive, "COPY_MODE was put in lower case, as Forward wants it.");
    return [directiveAt(directive, name, textOf(directive).toLowerCase())];
  }
  if (name === "CACHE") warn(directive, "tb refuses CACHE, so a datafile rendered from this pipe has it as a comment.");
  if (name.startsWith("KAFKA_") || (name === "TYPE" && /^stream$/i.test(textOf(directive)))) {
    return [keepAndFlag(directive, "Forward has no stream pipes; use a Kafka sink.", warn)];
  }
  return [directive];
}

/** The Forward form of the directives that only a pipe has. */
export function convertPipe(directives: readonly Directive[], notes: Notes): Directive[] {
  const isKafkaSink = valueIn(directives, "EXPORT_KAFKA_TOPIC") !== undefined;
  const isUnscheduled = valueIn(directives, "EXPORT_SCHEDULE") === undefined;
  return directives.flatMap((directive) => {
    if (directive.name !== "EXPORT_CONNECTION_NAME" || !isUnscheduled) {
      return convertDirective(directive, isKafkaSink, notes);
    }
    notes.convert(directive, `EXPORT_SCHEDULE ${ON_DEMAND}, Classic's default, was added.`);
    return [directive, directiveAt(directive, "EXPORT_SCHEDULE", ON_DEMAND)];
  });
}
