import { randomUUID } from "node:crypto";
import { requireScope } from "../auth";
import { HttpError, notSupported } from "../http/http-error";
import { type ApiRequest, json, type Reply } from "../http/route";
import { find } from "../workspace/catalog";
import { type Import, type Imported, importFile } from "./import-file";
import { jobReply } from "./job-reply";
import { MAX_FILE_BYTES } from "./limits";
import { choiceOf, MANAGE_SCOPE, requireAppendable, requireParameter } from "./target";

/** The request's parameters, and its file if it has one. */
interface Submission {
  readonly parameters: URLSearchParams;
  readonly bytes?: Buffer;
}

const FILE_FIELDS = ["csv", "ndjson", "parquet"];
/** curl labels every body as a form, so a form is told from a file by how it starts. */
const FORM_START = /^(?:name|mode|url|format|schema|replace_condition|dialect_\w+)=/;

async function submissionOf(request: ApiRequest): Promise<Submission> {
  const parameters = new URLSearchParams(request.query);
  if (request.headers["content-type"]?.toLowerCase().startsWith("multipart/")) {
    const files: Buffer[] = [];
    for (const [name, part] of await request.multipart(MAX_FILE_BYTES)) {
      if (typeof part !== "string") files.push(Buffer.from(await part.arrayBuffer()));
      else if (FILE_FIELDS.includes(name)) files.push(Buffer.from(part));
      else parameters.set(name, part);
    }
    if (files.length > 1) throw new HttpError(400, "Send one file in each request.");
    return { parameters, bytes: files[0] };
  }
  const bytes = await request.body(MAX_FILE_BYTES);
  return FORM_START.test(bytes.toString("latin1", 0, 32))
    ? { parameters: await request.form() }
    : { parameters, bytes };
}

function importOf(name: string, mode: Import["mode"], { parameters, bytes }: Submission): Import {
  const given = (parameter: string): string | undefined => parameters.get(parameter) || undefined;
  if (given("url")) throw notSupported("Importing from a URL", "Download the file and send it as the body.");
  if (!bytes) throw new HttpError(400, "The request has no file. Send it as the body, or as a multipart part.");
  const condition = given("replace_condition");
  if (condition && mode === "append") throw new HttpError(400, "replace_condition goes with a replace, not an append.");
  const dialect = {
    delimiter: given("dialect_delimiter")?.replace("\\t", "\t"),
    newLine: given("dialect_new_line"),
    escape: given("dialect_escapechar"),
  };
  const format = choiceOf(parameters, "format", ["csv", "ndjson", "parquet"]);
  return { name, mode, condition, upload: { format, bytes, dialect } };
}

function quarantineNotice({ quarantined, firstError }: Imported): string | undefined {
  const rows = quarantined === 1 ? "1 row" : `${quarantined} rows`;
  return firstError && `There was an error with file contents: ${rows} in quarantine. The first: ${firstError}`;
}

/** `POST /v0/datasources`, which answers once the rows are stored. */
export async function postDatasources(request: ApiRequest): Promise<Reply> {
  const submission = await submissionOf(request);
  const mode = choiceOf(submission.parameters, "mode", ["create", "append", "replace"]);
  const name = mode === "create" ? undefined : requireParameter(submission.parameters, "name");
  if (mode === "create" || name === undefined || !find(request.workspace.live.datasources, name)) {
    const missing = name === undefined ? "" : `Data Source "${name}" does not exist. `;
    throw new HttpError(
      403,
      `${missing}Adding or modifying data sources to this workspace can only be done via deployments.`,
    );
  }
  if (mode === "replace") requireScope(request.auth, MANAGE_SCOPE);
  const datasource = requireAppendable(request, name);
  const importId = randomUUID();
  const imported = await importFile(request.workspace, importOf(datasource.name, mode, submission), { importId });
  return json({
    import_id: importId,
    datasource: { id: datasource.id, name: datasource.name },
    quarantine_rows: imported.quarantined,
    invalid_lines: 0,
    error: quarantineNotice(imported) ?? false,
    // The names that Tinybird's TypeScript SDK declares for this reply.
    successful_rows: imported.rows,
    quarantined_rows: imported.quarantined,
  });
}

/** `POST /v1/datasources/:name/append` and `replace`, which answer with a job. */
export async function postImportJob(request: ApiRequest, mode: Import["mode"]): Promise<Reply> {
  if (mode === "replace") requireScope(request.auth, MANAGE_SCOPE);
  const { workspace, query } = request;
  const { id, name } = requireAppendable(request, request.param("name"));
  const task = importOf(name, mode, { parameters: query, bytes: await request.body(MAX_FILE_BYTES) });
  const job = workspace.jobs.start({
    kind: "import",
    details: { mode, datasource: { id, name } },
    async run({ id: jobId }) {
      const started = performance.now();
      const imported = await importFile(workspace, task, { importId: jobId, jobId });
      const block = { lines: imported.rows, quarantine: imported.quarantined, bytes: task.upload.bytes.length };
      return {
        import_id: jobId,
        quarantine_rows: imported.quarantined,
        invalid_lines: 0,
        errors: [quarantineNotice(imported) ?? []].flat(),
        statistics: { row_count: imported.rows, bytes: block.bytes },
        blocks: [{ processing_time: (performance.now() - started) / 1000, process_return: [block] }],
      };
    },
  });
  return json({ ...jobReply(job, request.origin), import_id: job.id });
}
