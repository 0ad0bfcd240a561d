import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { quoteString } from "../../sdk/schema/sql/quote";
import type { Engine, Settings } from "../engine/engine";
import { HttpError, messageOf } from "../http/http-error";
import { MAX_FILE_BYTES } from "./limits";
import type { CsvDialect } from "./rows/csv-records";
import { JsonRows, type Target } from "./rows/json-rows";
import type { RowBatch } from "./rows/row-batch";

/** A file to import. */
export interface Upload {
  readonly format: "csv" | "ndjson" | "parquet";
  readonly bytes: Buffer;
  readonly dialect: CsvDialect;
}

const GZIP_MARK = "1f8b";
const ZIP_MARK = "504b0304";
const PARQUET_MARK = "50415231";
const PARQUET_SETTINGS: Settings = {
  date_time_output_format: "iso",
  output_format_json_escape_forward_slashes: 0,
  max_result_bytes: MAX_FILE_BYTES,
};

function tooLarge(): HttpError {
  return new HttpError(413, `The file is larger than ${MAX_FILE_BYTES} bytes once decompressed. Split it.`);
}

/** A `.gz` file sent as a multipart part, or without `Content-Encoding`, is still compressed here. */
async function decompressed(bytes: Buffer): Promise<Buffer> {
  if (bytes.toString("hex", 0, 2) !== GZIP_MARK) return bytes;
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    throw error instanceof RangeError
      ? tooLarge()
      : new HttpError(400, `The file is not valid gzip: ${messageOf(error)}.`);
  }
}

async function parquetToNdjson(engine: Engine, bytes: Buffer): Promise<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), "tinybird-import-"));
  const path = join(folder, "rows.parquet");
  try {
    await writeFile(path, bytes);
    const sql = `SELECT * FROM file(${quoteString(path)}, Parquet)`;
    const rows = (await engine.query(sql, { format: "JSONEachRow", settings: PARQUET_SETTINGS })).bytes();
    return Buffer.from(rows.buffer, rows.byteOffset, rows.byteLength);
  } catch (error) {
    const message = messageOf(error).replaceAll(path, "upload");
    throw message.includes("TOO_MANY_ROWS_OR_BYTES")
      ? tooLarge()
      : new HttpError(400, `The file is not valid Parquet: ${message}`);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Parquet names its columns, so it can do without JSONPaths. */
function withDefaultPaths({ name, columns }: Target): Target {
  const pathTo = (column: string): string => `$['${column.replace(/['\\]/g, "\\$&")}']`;
  return { name, columns: columns.map((column) => ({ ...column, jsonPath: column.jsonPath ?? pathTo(column.name) })) };
}

/** Reads a file's rows. Nothing is stored yet, so a file that cannot be read changes nothing. */
export async function readUpload(engine: Engine, target: Target, upload: Upload): Promise<RowBatch> {
  const bytes = await decompressed(upload.bytes);
  const mark = bytes.toString("hex", 0, 4);
  if (mark === ZIP_MARK) throw new HttpError(400, "The file is a ZIP archive or a workbook. Save its rows as CSV.");
  if (mark === PARQUET_MARK && upload.format !== "parquet" && bytes.subarray(-4).toString("hex") === mark) {
    throw new HttpError(400, "The file is Parquet. Send it with format=parquet.");
  }
  if (upload.format === "csv") {
    const { readCsv } = require("./rows/csv-rows") as typeof import("./rows/csv-rows");
    return readCsv(bytes, target.columns, upload.dialect);
  }
  const reader = new JsonRows(upload.format === "parquet" ? withDefaultPaths(target) : target);
  await reader.addLines(upload.format === "parquet" ? await parquetToNdjson(engine, bytes) : bytes);
  return reader.batch;
}
