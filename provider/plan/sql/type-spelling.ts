import { formatType, parseType, type ColumnType } from "../../../sdk/schema/sql/column-type";
import { UserError } from "../../../sdk/schema/user-error";

/** The tree of a type. A live workspace may hold one that the parser does not know; that one is opaque. */
export function typeOf(text: string): ColumnType {
  try {
    return parseType(text);
  } catch (error) {
    if (error instanceof UserError) return { kind: "other", name: text.trim() };
    throw error;
  }
}

const MAX_REMEMBERED = 10_000;
const spellings = new Map<string, string>();

/** One spelling for every way to write a type. Projects repeat a few types thousands of times, so it remembers them. */
export function typeSpelling(text: string): string {
  const spelling = spellings.get(text) ?? formatType(typeOf(text));
  if (spellings.size < MAX_REMEMBERED) spellings.set(text, spelling);
  return spelling;
}
