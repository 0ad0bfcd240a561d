import { z } from "zod";
import { unlessMissing, writeOnce } from "./api-error";
import { concealInReplies } from "./redact";
import type { TinybirdApi } from "./tinybird-api";

const secretShape = z.object({ name: z.string(), updated_at: z.string().nullish() });

/** Tinybird never returns a secret's value: `updated_at` is the only sign that it changed. */
export type SecretEntry = z.infer<typeof secretShape>;

/** Names that start with this are notes of a run in progress, not secrets of a project. */
export const NOTE_PREFIX = "pulumi_note_";

const pathOf = (name: string): string => `/v0/variables/${encodeURIComponent(name)}`;

/** Secrets and notes alike. */
export async function listVariables(api: TinybirdApi): Promise<SecretEntry[]> {
  return (await api.json("GET", "/v0/variables", z.object({ variables: z.array(secretShape) }))).variables;
}

export async function listSecrets(api: TinybirdApi): Promise<SecretEntry[]> {
  return (await listVariables(api)).filter(({ name }) => !name.startsWith(NOTE_PREFIX));
}

export function createSecret(api: TinybirdApi, name: string, value: string): Promise<SecretEntry> {
  return writeOnce(
    () => api.json("POST", "/v0/variables", secretShape, { body: new URLSearchParams({ name, value }) }),
    () => unlessMissing(api.json("GET", pathOf(name), secretShape)),
  );
}

/** Sets the value, whether or not the secret exists. */
export async function putSecret(api: TinybirdApi, name: string, value: string): Promise<SecretEntry> {
  concealInReplies(value);
  const body = new URLSearchParams({ value });
  return (await unlessMissing(api.json("PUT", pathOf(name), secretShape, { body }))) ?? createSecret(api, name, value);
}

/** Succeeds when it is already gone. */
export async function deleteSecret(api: TinybirdApi, name: string): Promise<void> {
  await unlessMissing(api.text("DELETE", pathOf(name)));
}
