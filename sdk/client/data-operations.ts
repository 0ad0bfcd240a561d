import { checkQuarantine } from "./batch-writer";
import { encodeParams, FORM } from "./encode-params";
import { type DatasourceReference, encodeRow } from "./encode-row";
import { waitForJob } from "./jobs";
import type { DeleteOptions, ReplaceOptions } from "./options";
import type { AppendResult, DeleteResult, IngestResult, Job, TruncateResult } from "./results";
import { runtime } from "./runtime";
import { failure, refuse } from "./tinybird-error";
import { request, type Settings } from "./transport";

/** An upload is answered with its outcome; an import from a URL with a job, which ends up holding the same fields. */
interface ImportReply extends Partial<AppendResult> {
  id?: string;
  job_id?: string;
  quarantine_rows?: number;
  invalid_lines?: number;
  error?: string | false;
}

function formatOf(source: string): string {
  const extension = /\.(ndjson|jsonl|parquet)(\.gz)?($|[?#])/i.exec(source)?.[1]?.toLowerCase();
  return extension === "jsonl" ? "ndjson" : (extension ?? "csv");
}

/** Appends or replaces rows from a URL, a file or a list. */
async function importData(
  settings: Settings<ReplaceOptions>,
  datasource: DatasourceReference,
  mode: "append" | "replace",
): Promise<AppendResult> {
  const { url, file, rows, csvDialect } = settings;
  const name = datasource._name;
  if ([url, file, rows].filter(Boolean).length !== 1) refuse("Give one of url, file and rows");
  // An empty condition would reach Tinybird as none, and replace everything.
  if (settings.replaceCondition?.trim() === "") refuse("replaceCondition is empty");
  const source = url || (typeof file === "string" ? file : ((file as File | undefined)?.name ?? "data"));
  const format = rows ? "ndjson" : (settings.format ?? formatOf(source));
  let body: string | FormData = encodeParams({ url });
  if (!url) {
    const blob =
      typeof file === "string"
        ? await runtime.openFile(file)
        : (file ?? new Blob(rows?.map((row, index) => encodeRow(row, index, datasource, settings.validate))));
    (body = new FormData()).append(format, blob, source.replace(/.*[\\/]/, ""));
  }
  const path = `/v0/datasources?${encodeParams({
    name,
    mode,
    format,
    replace_condition: settings.replaceCondition,
    dialect_delimiter: csvDialect?.delimiter,
    dialect_new_line: csvDialect?.newLine,
    dialect_escapechar: csvDialect?.escapeChar,
  })}`;
  let reply = await request<ImportReply>(settings, { path, body, headers: url ? FORM : {}, writes: true });
  const id = reply.job_id ?? (url && reply.id);
  if (id && settings.wait !== false) reply = (await waitForJob(settings, { id } as Job)) as ImportReply;
  const result = {
    successful_rows: reply.successful_rows,
    quarantined_rows: (reply.quarantine_rows ?? reply.quarantined_rows ?? 0) + (reply.invalid_lines ?? 0),
    import_id: reply.import_id ?? id,
  };
  checkQuarantine(name, result as IngestResult, settings.allowQuarantine);
  if (reply.error && !result.quarantined_rows) throw failure("http", reply.error, { mayHaveWritten: true });
  return result;
}

type Import = (settings: Settings<ReplaceOptions>, datasource: DatasourceReference) => Promise<AppendResult>;

export const append: Import = (settings, datasource) => importData(settings, datasource, "append");
export const replace: Import = (settings, datasource) => importData(settings, datasource, "replace");

export async function deleteRows(
  settings: Settings<DeleteOptions>,
  { _name }: DatasourceReference,
): Promise<DeleteResult> {
  const { deleteCondition, dryRun } = settings;
  const reply = await request<DeleteResult>(settings, {
    path: `/v0/datasources/${encodeURIComponent(_name)}/delete`,
    headers: FORM,
    body: encodeParams({
      delete_condition: deleteCondition?.trim() || refuse("deleteCondition is empty"),
      dry_run: dryRun || undefined,
    }),
    writes: !dryRun,
  });
  return reply.id && settings.wait !== false ? { ...reply, ...(await waitForJob(settings, reply as Job)) } : reply;
}

export async function truncate(settings: Settings, { _name }: DatasourceReference): Promise<TruncateResult> {
  const call = { path: `/v0/datasources/${encodeURIComponent(_name)}/truncate`, body: "", writes: true };
  // The reply may have no body.
  return request(settings, call, (text) => JSON.parse(text || "{}"));
}
