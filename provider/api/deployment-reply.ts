import { z } from "zod";
import type { ChangedNames, ServerMessage, ServerVerdict, Severity } from "../plan/plan-types";
import { redactReply } from "./redact";

const list = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
const names = list(z.string());
const text = z.string().nullish();

/** Every shape in which Tinybird reports an error or gives feedback. */
const remark = z.union([
  z.string().transform((message) => ({ message })),
  z.object({ filename: text, resource: text, level: text, error: text, message: text }),
]);
type Remark = Partial<Record<"filename" | "resource" | "level" | "error" | "message", string | null>>;

const changes = z.object({
  new_datasource_names: names,
  changed_datasource_names: names,
  deleted_datasource_names: names,
  disconnected_data_source_names: names,
  new_pipe_names: names,
  changed_pipe_names: names,
  deleted_pipe_names: names,
  new_data_connector_names: names,
  changed_data_connector_names: names,
  deleted_data_connector_names: names,
  data_movements: list(z.object({ datasource_name: z.string(), kind: z.string(), source_mv_name: text })),
  feedback: list<Remark>(remark),
  errors: list<Remark>(remark),
});
type Changes = z.infer<typeof changes>;

const id = z.union([z.string(), z.number()]).transform(String);

export const deploymentShape = changes.extend({
  id,
  status: z.string(),
  live: z.boolean().nullish(),
  created_at: text,
});
export type Deployment = z.infer<typeof deploymentShape>;

/** The reply of `/v1/deploy` and `/v1/build`, whatever its HTTP status. */
export const submissionShape = z.object({
  result: z.enum(["success", "failed", "no_changes"]).nullish(),
  deployment: changes.extend({ id: id.nullish() }).nullish(),
  build: changes.nullish(),
  error: text,
  errors: list<Remark>(remark),
});
export type Submission = z.infer<typeof submissionShape>;

const FILE_NAME = /(\w+\.(?:datasource|pipe|connection))\b/;
const QUOTED_NAME = /\b(datasource|pipe|connection) '(\w+)'/i;

function keyIn(text: string): string | undefined {
  const quoted = QUOTED_NAME.exec(text);
  return FILE_NAME.exec(text)?.[1] ?? (quoted ? `${quoted[2]}.${quoted[1]?.toLowerCase()}` : undefined);
}

function severityOf(level: Remark["level"]): Severity {
  const word = level?.toLowerCase();
  return word === "warning" || word === "info" ? word : "error";
}

function messagesOf(remarks: readonly Remark[]): ServerMessage[] {
  const messages = remarks.map((item): ServerMessage => {
    const message = redactReply(item.message || item.error || "no reason given");
    const key = keyIn(item.filename ?? item.resource ?? "") ?? keyIn(message);
    return { ...(key !== undefined && { key }), severity: severityOf(item.level), message };
  });
  return [...new Map(messages.map((message) => [JSON.stringify(message), message])).values()];
}

function namesOf(lists: Changes, kind: "datasource" | "pipe" | "data_connector"): ChangedNames {
  const disconnected = kind === "datasource" ? lists.disconnected_data_source_names : [];
  return {
    created: lists[`new_${kind}_names`],
    changed: [...new Set([...lists[`changed_${kind}_names`], ...disconnected])],
    deleted: lists[`deleted_${kind}_names`],
  };
}

/** What the server says about a deployment, in the planner's terms. */
export function verdictOf(lists: Changes, accepted: boolean, more: readonly Remark[] = []): ServerVerdict {
  const messages = messagesOf([...lists.feedback, ...lists.errors, ...more]);
  const unexplained = !accepted && !messages.some((message) => message.severity === "error");
  return {
    accepted,
    datasources: namesOf(lists, "datasource"),
    pipes: namesOf(lists, "pipe"),
    connections: namesOf(lists, "data_connector"),
    movements: lists.data_movements.map(({ datasource_name, kind, source_mv_name }) => ({
      datasource: datasource_name,
      kind,
      ...(source_mv_name && { view: source_mv_name }),
    })),
    messages: unexplained ? [...messages, { severity: "error", message: "Tinybird gave no reason." }] : messages,
  };
}

/** The reason for a refusal may sit in any of four places, so all are read. */
export function verdictOfSubmission(reply: Submission): ServerVerdict {
  const lists = reply.deployment ?? reply.build ?? changes.parse({});
  const detailed = [...lists.feedback, ...lists.errors, ...reply.errors].map((item) => item.message ?? item.error);
  const repeatsDetail = detailed.some((detail) => detail && reply.error?.includes(detail));
  const summary = reply.error && !repeatsDetail ? [{ error: reply.error }] : [];
  const accepted = reply.result === "success" || reply.result === "no_changes";
  return verdictOf(lists, accepted, [...reply.errors, ...summary]);
}

/** Whether the only thing wrong is that another deployment holds the staging slot. */
export function isBusy(verdict: ServerVerdict): boolean {
  return !verdict.accepted && verdict.messages.some(({ message }) => /already a deployment in progress/i.test(message));
}

/** The keys (`events.datasource`) in one of a verdict's three lists. */
export function keysOf(verdict: ServerVerdict, list: keyof ChangedNames): string[] {
  return [
    ...verdict.datasources[list].map((name) => `${name}.datasource`),
    ...verdict.pipes[list].map((name) => `${name}.pipe`),
    ...verdict.connections[list].map((name) => `${name}.connection`),
  ];
}
