import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decode } from "../../sdk/datafile/load/decode";
import { shownPath } from "../../sdk/datafile/load/read-text";
import type { ProjectModel } from "../../sdk/schema/model";
import { quoteIdentifier } from "../../sdk/schema/sql/quote";
import { leftmostTable, pipeDependencies } from "../../sdk/schema/sql/table-references";
import type { Client } from "./client";

/** A datasource takes the first of these that it has. */
const EXTENSIONS = ["ndjson", "csv", "sql", "parquet", "ndjson.gz", "csv.gz"];
const FIXTURE = /^(.+?)\.(?:ndjson|csv|sql|parquet|jsonl?)(?:\.gz)?$/;

/** A view sees only the rows already there in the tables it joins, so those come first. Its target comes last. */
function loadingOrder({ datasources, pipes }: ProjectModel): string[] {
  const views = pipes.flatMap((pipe) =>
    pipe.role.kind === "materialized" ? [{ pipe, target: pipe.role.datasource }] : [],
  );
  const joined = new Set(
    views.flatMap(({ pipe }) => pipeDependencies(pipe).filter((name) => name !== leftmostTable(pipe, pipes))),
  );
  const rank = (name: string): number => (views.some(({ target }) => target === name) ? 2 : joined.has(name) ? 0 : 1);
  return datasources.map(({ name }) => name).sort((a, b) => rank(a) - rank(b) || (a < b ? -1 : 1));
}

async function append(client: Client, datasource: string, path: string): Promise<{ rows: number; problem?: string }> {
  const file = shownPath(path, process.cwd());
  const format = /\.(csv|parquet)(?:\.gz)?$/.exec(path)?.[1] ?? "ndjson";
  const bytes = readFileSync(path);
  const body = path.endsWith(".sql")
    ? await client.call(
        file,
        "/v0/sql",
        `${decode(bytes)
          .text.trim()
          .replace(/(?:\sFORMAT \w+)?;?$/i, "")}\nFORMAT JSONEachRow`,
      )
    : bytes;
  const query = new URLSearchParams({ name: datasource, mode: "append", format });
  const reply = await client.json<{ successful_rows: number; error: string | false }>(
    file,
    `/v0/datasources?${query}`,
    body,
  );
  return { rows: reply.successful_rows, problem: reply.error ? `${file}: ${reply.error}` : undefined };
}

/** Appends `<folder>/<datasource>.ndjson` and the like, as `tb` does, and gives the number of rows loaded. */
export async function loadFixtures(
  client: Client,
  project: ProjectModel,
  folder: string,
  warn: (message: string) => void,
): Promise<number> {
  const unused = new Set(existsSync(folder) ? readdirSync(folder).filter((file) => FIXTURE.test(file)) : []);
  let loaded = 0;
  for (const name of loadingOrder(project)) {
    const file = EXTENSIONS.map((extension) => `${name}.${extension}`).find((candidate) => unused.has(candidate));
    if (file === undefined) continue;
    for (const extension of EXTENSIONS) unused.delete(`${name}.${extension}`);
    if (await client.call(name, "/v0/sql", `SELECT 1 FROM ${quoteIdentifier(name)} LIMIT 1`)) {
      warn(`${file} is not loaded: a materialized view has already filled ${name}.`);
      continue;
    }
    const { rows, problem } = await append(client, name, join(folder, file));
    if (problem) warn(problem);
    loaded += rows;
  }
  for (const file of unused) warn(`${file} is not loaded: a fixture is named <datasource>.ndjson or <datasource>.csv.`);
  return loaded;
}
