import type { Notes } from "../load/notes";
import { booleanOf, textOf } from "../parse/settings";
import { IMPORT_SCHEDULES, ON_DEMAND } from "../syntax/schedule";
import type { Directive, SourceLine } from "../syntax/source";
import { directiveAt, isUnset, JOIN_OPTIONS, keepAndFlag, kept, valueIn } from "./classic-directives";

/** Forward can import from these. */
const FORWARD_SERVICES = /^(?:s3|s3_iamrole|gcs|dynamodb)$/i;
/** A type that Forward refuses, where it is not part of a name, a string or a comment. */
const LOOSE_TYPE =
  /`[^`]*`|'[^']*'|--.*|(?:^|,(?=\s*\w+\s+\w))\s*\w+|\b(Boolean\b|DateTime64\b(?!\s*\()|(?<=\s)Int\b(?!\s*\)))/gi;
const EXACT_TYPES = new Map([
  ["boolean", "Bool"],
  ["datetime64", "DateTime64(3)"],
  ["Int", "Int32"],
]);

function convertTypes(line: SourceLine, { convert }: Notes): SourceLine {
  const text = line.text.replace(LOOSE_TYPE, (found, type?: string) => {
    const exact = type && (EXACT_TYPES.get(type) ?? EXACT_TYPES.get(type.toLowerCase()));
    if (exact) convert(line, `The type ${type} became ${exact}, which is the same type as Forward spells it.`);
    return exact || found;
  });
  return text === line.text ? line : { ...line, text };
}

function isOff(directive: Directive): boolean {
  return isUnset(directive) || booleanOf(textOf(directive)) === false;
}

function convertDirective(directive: Directive, notes: Notes): Directive[] {
  const { name, block } = directive;
  const replace = (message: string, ...replacement: Directive[]): Directive[] => {
    notes.convert(directive, message);
    return replacement;
  };
  switch (name) {
    case "SCHEMA":
      return [block ? { ...directive, block: block.map((line) => convertTypes(line, notes)) } : directive];
    case "SETTINGS":
      return replace("SETTINGS became ENGINE_SETTINGS.", { ...directive, name: "ENGINE_SETTINGS" });
    case "KAFKA_KEY_AVRO_DESERIALIZATION":
      if (isOff(directive)) return replace(`${name} was removed: it is off, which is the default.`);
      return replace(`${name} became KAFKA_KEY_FORMAT avro.`, directiveAt(directive, "KAFKA_KEY_FORMAT", "avro"));
    case "KAFKA_STORE_BINARY_HEADERS":
      if (isOff(directive)) return replace(`${name} was removed: it is off, which is the default.`);
      return [keepAndFlag(directive, "Forward stores Kafka headers as a Map(String, String) only.", notes.warn)];
    case "KAFKA_AUTO_OFFSET_RESET":
    case "KAFKA_STORE_RAW_VALUE":
    case "KAFKA_STORE_HEADERS":
      return isUnset(directive) ? replace(`${name} was removed: it has no value.`) : [directive];
    case "IMPORT_STRATEGY":
      if (/^append$/i.test(textOf(directive))) return replace(`${name} APPEND was removed: Forward always appends.`);
      return [keepAndFlag(directive, "An import in Forward always appends, and never replaces.", notes.warn)];
    case "IMPORT_CONNECTOR":
    case "IMPORT_QUERY":
      return [keepAndFlag(directive, `Forward has no ${name}.`, notes.warn)];
    default:
      return [directive];
  }
}

/** Classic runs a bucket's import on a cron schedule, or on demand when there is none. */
function convertImportSchedule(directives: readonly Directive[], { convert, warn }: Notes): readonly Directive[] {
  const bucket = directives.find(({ name }) => name === "IMPORT_BUCKET_URI");
  const schedule = directives.findLast(({ name }) => name === "IMPORT_SCHEDULE");
  if (!bucket || (schedule && IMPORT_SCHEDULES.includes(textOf(schedule)))) return directives;
  if (!schedule) {
    convert(bucket, `IMPORT_SCHEDULE ${ON_DEMAND}, Classic's default, was added.`);
    return [...directives, directiveAt(bucket, "IMPORT_SCHEDULE", ON_DEMAND)];
  }
  convert(schedule, "IMPORT_SCHEDULE became @auto.");
  const cron = keepAndFlag(schedule, "Forward imports files as they arrive, not on a cron schedule.", warn);
  return [...directives, cron, directiveAt(schedule, "IMPORT_SCHEDULE", "@auto")];
}

function convertImport(directives: readonly Directive[], notes: Notes): readonly Directive[] {
  const service = directives.findLast(({ name }) => name === "IMPORT_SERVICE");
  if (!service) return directives;
  if (FORWARD_SERVICES.test(textOf(service))) return convertImportSchedule(directives, notes);
  const keptAs = "Its IMPORT_* lines are kept as CLASSIC_IMPORT_*, which have no effect";
  const message = `Forward has no ${textOf(service)} connector, so nothing imports into this datasource. ${keptAs}.`;
  notes.warn(service, `${message} Export the table to S3 or GCS, or send its rows to the Events API.`);
  return directives.map((directive) => (directive.name.startsWith("IMPORT_") ? kept(directive) : directive));
}

/** A Join table becomes an ordinary one, sorted by its keys. */
export function convertJoinEngine(directives: readonly Directive[], { warn }: Notes): readonly Directive[] {
  const engine = directives.findLast(({ name }) => name === "ENGINE");
  if (!engine || !/^join$/i.test(textOf(engine))) return directives;
  const advice =
    "Replace joinGet() on it with a JOIN. The Join settings are kept as CLASSIC_ENGINE*, which have no effect.";
  warn(engine, `Forward has no Join engine, so this is a MergeTree sorted by the key columns. ${advice}`);
  const isJoin = ({ name }: Directive): boolean => name === "ENGINE" || JOIN_OPTIONS.includes(name);
  const sortingKey = directiveAt(engine, "ENGINE_SORTING_KEY", valueIn(directives, "ENGINE_KEY_COLUMNS") ?? "");
  return [...directives.map((directive) => (isJoin(directive) ? kept(directive) : directive)), sortingKey];
}

function convertNullEngine(directives: readonly Directive[], { convert }: Notes): readonly Directive[] {
  if (!/^null$/i.test(valueIn(directives, "ENGINE") ?? "")) return directives;
  const isOption = (directive: Directive): boolean => directive.name.startsWith("ENGINE_") && textOf(directive) !== "";
  for (const option of directives.filter(isOption))
    convert(option, `${option.name} was removed: a Null engine stores no rows.`);
  return directives.filter((directive) => !isOption(directive));
}

/** The Forward form of the directives that only a datasource has. */
export function convertDatasource(directives: readonly Directive[], notes: Notes): Directive[] {
  const converted = convertNullEngine(convertJoinEngine(convertImport(directives, notes), notes), notes);
  for (const stray of converted.filter(({ name }) => JOIN_OPTIONS.includes(name))) {
    notes.report(stray, `${stray.name} belongs to the Join engine. Remove it.`);
  }
  return converted.flatMap((directive) => convertDirective(directive, notes));
}
