import type { ColumnModel } from "../../../sdk/schema/model";
import { cellReader } from "./csv-cell";
import { type CsvShape, shapeOf } from "./csv-header";
import { type CsvDialect, type CsvRecord, readCsvRecords } from "./csv-records";
import { layoutOf } from "./layout";
import { RowBatch } from "./row-batch";

/** A header is looked for this far down. */
const HEAD_RECORDS = 10;

async function headOf(records: AsyncIterator<CsvRecord>): Promise<CsvRecord[]> {
  const head: CsvRecord[] = [];
  while (head.length < HEAD_RECORDS) {
    const next = await records.next();
    if (next.done) break;
    head.push(next.value);
  }
  return head;
}

function adderFor(batch: RowBatch, { positions, width, header }: CsvShape): (record: CsvRecord) => void {
  const readers = batch.fields.map(cellReader);
  return ({ cells, line }) => {
    // Files that were joined end to end repeat their header.
    if (width > 1 && header?.every((name, position) => cells[position] === name)) return;
    const values = readers.map((read, field) => {
      const cell = cells[positions[field] ?? -1];
      return cell === undefined ? undefined : read(cell);
    });
    if (cells.length >= width && !cells.slice(width).some(Boolean)) batch.add(values, line);
    else batch.reject(`The row has ${cells.length} cells where ${width} were expected.`, values, line);
  };
}

/** Reads a CSV file, with or without a header. */
export function readCsv(bytes: Buffer, columns: readonly ColumnModel[], dialect: CsvDialect): Promise<RowBatch> {
  return readCsvRecords(bytes, columns.length, dialect, async (records) => {
    const batch = new RowBatch(layoutOf(columns));
    const head = await headOf(records);
    const shape = shapeOf(
      head.map(({ cells }) => cells),
      batch.fields,
    );
    const add = adderFor(batch, shape);
    head.slice(shape.skip).forEach(add);
    for await (const record of records) add(record);
    return batch;
  });
}
