import { setImmediate } from "node:timers/promises";
import type { ColumnModel } from "../../../sdk/schema/model";
import { cellReader } from "./csv-cell";
import { shapeOf } from "./csv-header";
import { type CsvDialect, readCsvRecords } from "./csv-records";
import { layoutOf } from "./layout";
import { RowBatch } from "./row-batch";

/** A header is looked for this far down. */
const HEAD_RECORDS = 10;
/** Other requests get a turn after this many rows. */
const SLICE_ROWS = 5000;

/** Reads a CSV file, with or without a header. */
export async function readCsv(bytes: Buffer, columns: readonly ColumnModel[], dialect: CsvDialect): Promise<RowBatch> {
  const batch = new RowBatch(layoutOf(columns));
  const records = await readCsvRecords(bytes, columns.length, dialect);
  if (records.length === 0) return batch;
  const head = records.slice(0, HEAD_RECORDS).map(({ cells }) => cells);
  const { positions, width, skip, header } = shapeOf(head, batch.fields);
  const readers = batch.fields.map(cellReader);
  for (const [index, { cells, line }] of records.slice(skip).entries()) {
    if (index % SLICE_ROWS === 0) await setImmediate();
    // Files that were joined end to end repeat their header.
    if (width > 1 && header?.every((name, position) => cells[position] === name)) continue;
    const values = readers.map((read, field) => {
      const cell = cells[positions[field] ?? -1];
      return cell === undefined ? undefined : read(cell);
    });
    if (cells.length >= width && !cells.slice(width).some(Boolean)) batch.add(values, line);
    else batch.reject(`The row has ${cells.length} cells where ${width} were expected.`, values, line);
  }
  return batch;
}
