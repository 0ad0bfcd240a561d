import { startLocal } from "../../local";
import { ApiError, runSql, TinybirdApi } from "../../provider/api";
import { withOutputs, type Describe, type Outputs } from "../../sdk/codegen";
import type { ProjectModel } from "../../sdk/schema/model";
import { UserError } from "../../sdk/schema/user-error";

const MAX_REASON_LENGTH = 200;
const TIMEOUT_MS = 30_000;

/** Describes with a workspace's own ClickHouse. */
export function describeWith(api: TinybirdApi): Describe {
  return async (sql) => {
    try {
      return (await runSql(api, sql, TIMEOUT_MS)).data.map(({ name, type }) => ({
        name: String(name),
        type: String(type),
      }));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const [reason = ""] = error.message
        .replace(/^Tinybird answered .*? with \d+: /, "")
        .split(/\n|\.? in scope |\. Consider /i);
      return reason.length > MAX_REASON_LENGTH ? `${reason.slice(0, MAX_REASON_LENGTH)}...` : reason;
    }
  };
}

/** Finds endpoints' outputs with embedded ClickHouse. Without it, columns get the names that the SQL shows. */
export async function withEmbeddedOutputs(project: ProjectModel, surroundings: ProjectModel): Promise<Outputs> {
  if (!project.pipes.some(({ role }) => role.kind === "endpoint")) return { project, warnings: [] };
  const server = await startLocal().catch((error: unknown) => {
    if (error instanceof UserError) return error;
    throw error;
  });
  if (server instanceof UserError) {
    const named = await withOutputs(project, surroundings, () => Promise.resolve(server.message));
    return { project: named.project, warnings: [{ message: `Output types are unknown. ${server.message}` }] };
  }
  try {
    return await withOutputs(
      project,
      surroundings,
      describeWith(new TinybirdApi({ host: server.url, token: server.token })),
    );
  } finally {
    await server.close();
  }
}
