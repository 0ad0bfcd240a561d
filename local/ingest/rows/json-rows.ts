import { isUtf8 } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import type { ColumnModel } from "../../../sdk/schema/model";
import { UserError } from "../../../sdk/schema/user-error";
import { compilePaths, type Extractor } from "./json-path";
import { layoutOf } from "./layout";
import { excerpt, RowBatch, type Values } from "./row-batch";
import { lineEnd, toUtf8 } from "./text-encoding";

/** What the readers need to know of a datasource. */
export interface Target {
  readonly name: string;
  readonly columns: readonly ColumnModel[];
}

/** Other requests get a turn after this many bytes. */
const SLICE_BYTES = 512 * 1024;

const extractors = new WeakMap<readonly ColumnModel[], Extractor>();

/** Reads JSON documents into a batch, through the JSONPaths of its columns. */
export class JsonRows {
  readonly batch: RowBatch;
  private readonly extract: Extractor;

  /** `supplied` is how many of the last columns take their values from the caller. */
  constructor({ name, columns }: Target, { supplied = 0, maxBytes }: { supplied?: number; maxBytes?: number } = {}) {
    this.batch = new RowBatch(layoutOf(columns), maxBytes);
    const own = this.batch.fields.slice(0, columns.length - supplied);
    const pathless = own.filter(({ column }) => column.jsonPath === undefined);
    const unreadable = pathless.length === own.length ? pathless[0] : pathless.find(({ optional }) => !optional);
    if (unreadable) {
      const { name: column, type } = unreadable.column;
      const message = `JSON cannot be ingested, because column "${column}" has no JSONPath. Give each column one, as in: ${column} ${type} \`json:$.${column}\``;
      throw new UserError([{ resource: `datasource "${name}"`, message }]);
    }
    this.extract = extractors.get(columns) ?? compilePaths(columns.map((column) => column.jsonPath));
    extractors.set(columns, this.extract);
  }

  /** Adds one document, which may span lines. `supplied` are the values of the last columns. */
  addBytes(bytes: Buffer, line?: number, supplied?: Values): void {
    if (isUtf8(bytes)) this.add(bytes.toString().trim(), line, supplied);
    else this.batch.reject(`Line is not valid UTF-8: '${excerpt(bytes.toString())}'`, this.with([], supplied), line);
  }

  /** Adds NDJSON. Blank lines are skipped. */
  async addLines(input: Buffer): Promise<void> {
    const bytes = toUtf8(input);
    for (let start = 0, line = 1; start < bytes.length;) {
      if (start > 0) await setImmediate();
      const end = lineEnd(bytes, start + SLICE_BYTES);
      const slice = bytes.subarray(start, end);
      const valid = isUtf8(slice);
      // Latin-1 keeps every byte, so that only the lines with bad ones are quarantined.
      for (const text of slice.toString(valid ? "utf8" : "latin1").split("\n")) {
        const document = text.trim();
        if (document !== "" && valid) this.add(document, line);
        else if (document !== "") this.addBytes(Buffer.from(text, "latin1"), line);
        line++;
      }
      start = end + 1;
    }
  }

  private add(document: string, line?: number, supplied?: Values): void {
    const values = this.extract(document);
    if (values && document.startsWith("{")) return this.batch.add(this.with(values, supplied), line);
    const fault = values ? "a JSON object" : "a valid JSON";
    this.batch.reject(
      `Line is not ${fault}: '${excerpt(document)}'. Each row must be one whole JSON object.`,
      this.with([], supplied),
      line,
    );
  }

  private with(values: Values, supplied: Values | undefined): Values {
    if (!supplied) return values;
    const first = this.batch.fields.length - supplied.length;
    return this.batch.fields.map((_, index) => (index < first ? values[index] : supplied[index - first]));
  }
}
