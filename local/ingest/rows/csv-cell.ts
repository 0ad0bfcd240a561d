import { unquote } from "../../../sdk/schema/sql/quote";
import { isJson, type JsonText } from "./json-scanner";
import type { Field } from "./layout";

const NULL_MARK = "\\N";
const NUMBER = /^(?:\+|(-))?(?=\.?\d)0*(\d*)(?:\.(\d*))?([eE][+-]?\d+)?$/;
const NON_FINITE = /^[+-]?(?:nan|inf|infinity)$/i;
/** With the year first there is no doubt which part is the month. */
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?)(:[\d:.,]+) ?(UTC|GMT|Z|[+-][\d:]+)?)?$/i;
/** A shorter number is a date without dashes, or a spreadsheet's serial number, and not seconds since 1970. */
const EPOCH = /^(?:0|-?\d{9,}(?:\.\d+)?)$/;
const LITERAL_PART = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^]|'')*'|[()]|\bNULL\b|[\w.+-]+(?=\s*:)/g;
const LITERAL_WORDS = new Map(Object.entries({ "(": "[", ")": "]", NULL: "null" }));

function numberOf(text: string): JsonText | undefined {
  const match = NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign = "", whole, fraction, exponent = ""] = match;
  return `${sign}${whole || "0"}${fraction ? `.${fraction}` : ""}${exponent}`;
}

function booleanOf(text: string): JsonText | undefined {
  return /^(?:true|false)$/i.test(text) ? text.toLowerCase() : undefined;
}

function timeOf(text: string): JsonText | undefined {
  const match = YEAR_FIRST.exec(text);
  if (!match) return EPOCH.test(text) ? numberOf(text) : undefined;
  const [, year, month = "", day = "", hour, rest, zone = ""] = match;
  const time = hour === undefined ? "" : ` ${hour.padStart(2, "0")}${rest}${zone.replace(/UTC|GMT/i, "Z")}`;
  return `"${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}${time}"`;
}

/** Takes JSON, and ClickHouse's own spelling: `['a','b']`, `{1:'x'}`, `(1,NULL)`. */
function literalOf(text: string): JsonText | undefined {
  const json = text.replace(LITERAL_PART, (part) =>
    part.startsWith('"') ? part : (LITERAL_WORDS.get(part) ?? JSON.stringify(unquote(part))),
  );
  return isJson(json) ? json : undefined;
}

/** A cell that is not what its type needs comes back undefined, and is then judged as text. */
function readerFor({ type }: Field): ((text: string) => JsonText | undefined) | undefined {
  switch (type.kind) {
    case "integer":
    case "bool":
      // Data frames write 1 as 1.0. With three zeros the point may separate thousands.
      return (text) => numberOf(text.replace(/(?<=\d)\.00?$/, "")) ?? booleanOf(text);
    case "float":
      return (text) => numberOf(text) ?? (NON_FINITE.test(text) ? text.toLowerCase().replace("+", "") : undefined);
    case "date":
    case "date32":
    case "dateTime":
    case "dateTime64":
      return timeOf;
    case "array":
    case "map":
    case "tuple":
    case "other":
      return literalOf;
    case "enum":
      return (text) => (type.members.some(({ name }) => name === text) ? undefined : numberOf(text));
    default:
      return undefined;
  }
}

/** Turns a CSV cell into the JSON value it stands for, so that one set of type rules serves every format. */
export function cellReader(field: Field): (cell: string) => JsonText | undefined {
  const isText = field.type.kind === "string" || field.type.kind === "fixedString";
  const read = readerFor(field);
  return (cell) => {
    const text = isText ? cell : cell.trim();
    if (text === NULL_MARK) return "null";
    if (text === "") return isText && !field.optional ? '""' : undefined;
    return read?.(text) ?? JSON.stringify(text);
  };
}
