import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import type { ColumnModel, PipeModel, ProjectModel } from "../../sdk/schema/model";
import { tableFunctions } from "../../sdk/schema/sql/table-references";
import { UserError } from "../../sdk/schema/user-error";
import { describeSql } from "../../sdk/template";

const TIME_LIMIT_MS = 60_000;
/** These make their rows up. Any other table function would reach out to learn its columns. */
const SELF_CONTAINED = /^(?:null|numbers|values|generateSeries|generate_series|zeros)$/i;
const SCRIPT = `
  const sql = require("node:fs").readFileSync(0, "utf8");
  try {
    process.stdout.write(require(process.argv[1]).query(sql, "JSON"));
  } catch (error) {
    process.stderr.write(error.message);
    process.exitCode = 1;
  }`;

function chdbPath(): string {
  try {
    return createRequire(__filename).resolve("chdb");
  } catch {
    throw new UserError("that takes the chdb package. Add it with: npm install --save-dev chdb");
  }
}

/**
 * Asks ClickHouse what a pipe returns. A process holds one ClickHouse, which a command may need for its local server,
 * so this one runs in a process of its own.
 */
export function describePipe(project: ProjectModel, pipe: PipeModel): ColumnModel[] {
  const input = describeSql(project, pipe);
  const outside = tableFunctions(input).find(({ name }) => !SELF_CONTAINED.test(name));
  if (outside) throw new UserError(`the query reads from ${outside.name}().`);
  const options = { input, encoding: "utf8", timeout: TIME_LIMIT_MS } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, ["-e", SCRIPT, chdbPath()], options);
  if (status !== 0) throw new UserError(stderr.trim().split("\n")[0] || "ClickHouse did not answer.");
  const { data } = JSON.parse(stdout) as { data: readonly ColumnModel[] };
  return data.map(({ name, type }) => ({ name, type: type.replace(/\(\n\s*/g, "(").replace(/\n\s*/g, " ") }));
}
