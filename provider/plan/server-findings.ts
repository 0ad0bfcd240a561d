import { keyOf } from "../../sdk/schema/project-model";
import { finding } from "./codes";
import { consentLine } from "./consent";
import { isForeign, type Context } from "./context";
import { append } from "./lineage";
import type { ChangedNames, ConnectionPlan, DatasourcePlan, Finding, PipePlan, ServerVerdict } from "./plan-types";
import { historyLoss } from "./risks/history-risk";
import { FROM_VIEWS, SERVER_CAUSE } from "./tables/decide";
import { listed } from "./words";

type FilePlan = DatasourcePlan | PipePlan | ConnectionPlan;
type Movement = ServerVerdict["movements"][number];

/** The key of the findings that are about no one resource. */
export const WHOLE_PLAN = "";

const disagree = (message: string): Finding => finding("warning", "serverDisagrees", message);
const surprise = (message: string): Finding => finding("error", "serverSurprise", message);

function movementText({ kind, view }: Movement): string {
  if (kind === FROM_VIEWS) return view === undefined ? "its views" : `the view ${view}`;
  return kind === "backfill_with_forward_query" ? "a forward query" : kind;
}

function movementFindings(context: Context, part: DatasourcePlan, movements: readonly Movement[]): Finding[] {
  const { method, causes, name } = part;
  if (movements.length === 0) {
    const storesRows = context.before.datasources.get(name)?.engine.type !== "Null" && part.copies?.rows !== 0;
    const expected = (method === "rewrite" || method === "rebuild") && storesRows && context.input.method !== "build";
    return expected && context.input.server?.accepted
      ? [disagree(`We expect a ${method}, but Tinybird lists no backfill for it.`)]
      : [];
  }
  const how = listed([...new Set(movements.map(movementText))]);
  const fromViews = movements.some(({ kind }) => kind === FROM_VIEWS);
  if (fromViews && method === "rewrite") {
    const message = `Its rows are meant to be kept, but Tinybird would compute them again from ${how}.`;
    return [surprise(`${message} Give it the forward query SELECT * by hand, or look for what changed upstream.`)];
  }
  if (causes.includes(SERVER_CAUSE))
    return [disagree(`Our rules foresee no backfill, but Tinybird backfills it with ${how}.`)];
  if (!fromViews && method === "rebuild")
    return [disagree(`We expect a rebuild, but Tinybird backfills it with ${how}.`)];
  return [finding("info", "serverMovesData", `Tinybird's check agrees: it is backfilled with ${how}.`)];
}

/** Whether the file that is sent may differ from the live one, although it means the same. */
function mayBeResent(context: Context, part: FilePlan): boolean {
  if (part.kind === "pipe") return context.affected.has(part.name);
  if (part.kind === "connection") return false;
  return (
    part.method !== "none" || part.forwardQuery !== (context.before.datasources.get(part.name)?.forwardQuery ?? null)
  );
}

function listFindings(context: Context, part: FilePlan, list: keyof ChangedNames): Finding[] {
  const { action, kind } = part;
  const whose = isForeign(context, part) ? `this ${kind} of someone else's` : `this ${kind}`;
  if (list === "deleted")
    return action === "delete" ? [] : [surprise(`Tinybird would delete ${whose}, which the plan keeps.`)];
  if (list === "created") {
    const message = `Tinybird would create ${whose}, which was live when the plan was made.`;
    return action === "create" ? [] : [kind === "datasource" ? surprise(`${message} Plan again.`) : disagree(message)];
  }
  if (action === "create")
    return [surprise(`Tinybird would change an existing ${kind}, where the plan creates one. Plan again.`)];
  return action !== "none" || mayBeResent(context, part)
    ? []
    : [disagree(`Tinybird counts ${whose} as changed. Our rules see no change.`)];
}

/** The server words its destructive flag as a command-line option, which does not exist here. */
function flagAdvice(part: FilePlan | undefined, message: string): string {
  const wantsFlag = part?.kind === "datasource" && part.method === "rebuild" && /destructive/i.test(message);
  return wantsFlag ? ` Set keepRows: true, or accept that with:\n  ${consentLine([historyLoss(part.name)])}` : "";
}

/** By key: what the server says, and where it differs from the plan. What could cost data is an error. */
export function serverFindings(
  context: Context,
  parts: readonly FilePlan[],
  server: ServerVerdict,
): Map<string, Finding[]> {
  const byKey = new Map(parts.map((part) => [keyOf(part), part]));
  const findings = new Map<string, Finding[]>();
  for (const { key = WHOLE_PLAN, severity, message } of server.messages) {
    const advice = severity === "error" ? flagAdvice(byKey.get(key), message) : "";
    const about = byKey.has(key) || key === WHOLE_PLAN ? "" : ` on ${key}`;
    append(
      findings,
      byKey.has(key) ? key : WHOLE_PLAN,
      finding(severity, "serverSays", `Tinybird${about}: ${message}${advice}`),
    );
  }
  if (!server.accepted && !server.messages.some(({ severity }) => severity === "error")) {
    append(
      findings,
      WHOLE_PLAN,
      finding("error", "serverSays", "Tinybird refuses the deployment, and gives no reason."),
    );
  }

  const lists = { datasource: server.datasources, pipe: server.pipes, connection: server.connections };
  const entries = Object.entries(lists).flatMap(([kind, names]) =>
    (["created", "changed", "deleted"] as const).flatMap((list) =>
      names[list].map((name) => ({ key: keyOf({ kind, name }), list })),
    ),
  );
  for (const { key, list } of entries) {
    const part = byKey.get(key);
    if (part) listFindings(context, part, list).forEach((item) => append(findings, key, item));
    else if (list === "deleted")
      append(findings, WHOLE_PLAN, surprise(`Tinybird would delete ${key}, which the plan does not know. Plan again.`));
  }
  if (
    server.accepted &&
    entries.length === 0 &&
    parts.some(({ action }) => action === "create" || action === "update")
  ) {
    append(findings, WHOLE_PLAN, disagree("Tinybird sees no change in these files."));
  }

  const movements = new Map<string, Movement[]>();
  for (const movement of server.movements) append(movements, movement.datasource, movement);
  for (const part of parts.filter((candidate) => candidate.kind === "datasource")) {
    movementFindings(context, part, movements.get(part.name) ?? []).forEach((item) =>
      append(findings, keyOf(part), item),
    );
  }
  return findings;
}
