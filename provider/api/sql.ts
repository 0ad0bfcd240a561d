import { z } from "zod";
import type { Probe, ProbeResult } from "../plan/plan-types";
import { ApiError } from "./api-error";
import type { TinybirdApi } from "./tinybird-api";

const DEFAULT_PROBE_SECONDS = 20;

const resultShape = z.object({
  meta: z.array(z.object({ name: z.string(), type: z.string() })),
  data: z.array(z.record(z.string(), z.unknown())),
});
export type SqlResult = z.infer<typeof resultShape>;

/** A GET marks the request as a read for logs and proxies, but a long query does not fit in a URL. */
const LONGEST_QUERY_IN_URL = 1800;

/** Runs one read-only statement. With a timeout it is tried once only. */
export function runSql(api: TinybirdApi, sql: string, timeoutMs?: number): Promise<SqlResult> {
  const q = `${sql}\nFORMAT JSON`;
  const options = { timeoutMs, repeatable: timeoutMs === undefined };
  return encodeURIComponent(q).length <= LONGEST_QUERY_IN_URL
    ? api.json("GET", "/v0/sql", resultShape, { ...options, query: { q } })
    : api.json("POST", "/v0/sql", resultShape, { ...options, body: { type: "text/plain", content: q } });
}

/** Answers a plan's probes. One that fails or times out is reported as such, and fails nothing. */
export async function runProbes(
  api: TinybirdApi,
  probes: readonly Probe[],
  timeoutSeconds = DEFAULT_PROBE_SECONDS,
): Promise<Record<string, ProbeResult>> {
  const answer = async ({ key, sql }: Probe): Promise<[string, ProbeResult]> => {
    try {
      return [key, { kind: "rows", rows: (await runSql(api, sql, timeoutSeconds * 1000)).data }];
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const timedOut = error.status === 408 || (error.status === undefined && /timeout/i.test(error.message));
      const words = error.message.replace(/^Tinybird answered .*? with \d+: /, "").split("\n")[0] ?? "";
      return [key, { kind: "failed", reason: timedOut ? "the query timed out" : words }];
    }
  };
  return Object.fromEntries(await Promise.all(probes.map(answer)));
}
