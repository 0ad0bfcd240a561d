import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { CsvError, type Options, parse } from "csv-parse";
import { UserError } from "../../../sdk/schema/user-error";
import { requireUtf8 } from "./text-encoding";

/** What the request says of the file. The rest is detected. */
export interface CsvDialect {
  readonly delimiter?: string;
  readonly newLine?: string;
  readonly escape?: string;
}

export interface CsvRecord {
  readonly cells: readonly string[];
  /** Where the record starts, counted from 1. */
  readonly line: number;
}

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_BYTES = 64 * 1024;
/** Excel's way to state the delimiter, on the first line. */
const SEPARATOR_LINE = /^"?sep=(.)"?(?:\r\n?|\n)/i;

/** The delimiter that cuts most lines into the table's number of columns; failing that, into any one number. */
function detectDelimiter(sample: string, columnCount: number): string {
  const lines = sample.replace(/"[^"]*"/g, "").split(/[\r\n]+/, 50);
  const score = (delimiter: string): number => {
    const widths = lines.map((line) => line.split(delimiter).length).filter((width) => width > 1);
    const agreeing = (width: number): number => widths.filter((other) => other === width).length;
    return Math.max(0, ...widths.map((width) => agreeing(width) + (width === columnCount ? 0.5 : 0)));
  };
  return columnCount === 1 ? "," : DELIMITERS.reduce((best, next) => (score(next) > score(best) ? next : best));
}

async function* slices(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += SAMPLE_BYTES) {
    yield bytes.subarray(start, start + SAMPLE_BYTES);
    // Other requests get a turn.
    await setImmediate();
  }
}

async function* recordsOf(bytes: Buffer, options: Options, firstLine: number): AsyncGenerator<CsvRecord> {
  let line = firstLine;
  for await (const cells of Readable.from(slices(bytes)).pipe(parse(options)) as AsyncIterable<string[]>) {
    if (cells.some(Boolean)) yield { cells, line };
    line += cells.reduce((count, cell) => count + (cell.includes("\n") ? cell.split("\n").length - 1 : 0), 1);
  }
}

/** Another way to read a file that RFC 4180 refuses: with `\"` for a quote, or with a quote in an unquoted cell. */
function fallbackFor(error: CsvError, bytes: Buffer, options: Options): Options | undefined {
  if (error.code === "INVALID_OPENING_QUOTE" && !options.relax_quotes) return { ...options, relax_quotes: true };
  return options.escape === undefined && bytes.includes('\\"') ? { ...options, escape: "\\" } : undefined;
}

/**
 * Gives `read` the records of a CSV file, without the empty ones. Spaces around a cell are dropped, unless inside its
 * quotes. `read` is called again from the start when the file turns out to quote in another way.
 */
export async function readCsvRecords<Result>(
  input: Buffer,
  columnCount: number,
  dialect: CsvDialect,
  read: (records: AsyncGenerator<CsvRecord>) => Promise<Result>,
): Promise<Result> {
  const bytes = requireUtf8(input);
  const sample = bytes.toString("utf8", 0, SAMPLE_BYTES);
  const [stated = "", separator] = SEPARATOR_LINE.exec(sample) ?? [];
  const attempt = (options: Options): Promise<Result> =>
    read(recordsOf(bytes.subarray(Buffer.byteLength(stated)), options, stated ? 2 : 1)).catch((error: unknown) => {
      if (!(error instanceof CsvError)) throw error;
      const fallback = fallbackFor(error, bytes, options);
      if (fallback) return attempt(fallback);
      throw new UserError(`The CSV cannot be read. ${error.message}. Write a quote inside a quoted cell as "".`);
    });
  return attempt({
    delimiter: dialect.delimiter ?? separator ?? detectDelimiter(sample, columnCount),
    record_delimiter: [...(dialect.newLine ? [dialect.newLine] : []), "\r\n", "\n", "\r"],
    escape: dialect.escape,
    relax_column_count: true,
    trim: true,
  });
}
