import { splitKey } from "../../../sdk/schema/project-model";
import { UserError } from "../../../sdk/schema/user-error";
import { digestOf } from "../../api/digest";
import type { Notes } from "../../api/notes";
import type { Order } from "../wire";

import type { Target } from "./target";

const CLAIM = "creating";
const NAMES_SHOWN = 6;

/** Something that is about to be created. A file's `proof` is its meaning, so only that very file is recognised. */
export interface Claim {
  readonly key: string;
  readonly proof?: string;
}

function digestOfClaims(claims: readonly Claim[]): string {
  return digestOf(JSON.stringify(claims.map(({ key, proof }) => `${key} ${proof ?? ""}`).sort()));
}

type Signer = Pick<Order, "author">;

/** Apart from the notes of deployments, which are erased at other times. */
function notesOf(target: Target, { author }: Signer): Notes {
  return target.notes(`${author}c`);
}

export function isClaimed(target: Target, order: Signer, claims: readonly Claim[]): Promise<boolean> {
  return notesOf(target, order).has(CLAIM, digestOfClaims(claims));
}

/** Notes what is about to be created, so that after a kill the next run does not take it for somebody else's. */
export async function claim(target: Target, order: Order, claims: readonly Claim[]): Promise<void> {
  if (claims.length > 0) await notesOf(target, order).write(CLAIM, digestOfClaims(claims));
}

/** Erases one claim: what it names was not created, or is in state. */
export function release(target: Target, order: Signer, claims: readonly Claim[]): Promise<void> {
  const digest = digestOfClaims(claims);
  return notesOf(target, order).erase(({ fields }) => fields[1] === digest);
}

/** Erases every claim of this owner, once state holds all that it created. */
export function releaseAll(target: Target, order: Signer): Promise<void> {
  return notesOf(target, order).erase();
}

/** `datasource "events"` */
export function describeKey(key: string): string {
  const [name, kind] = splitKey(key);
  return `${kind} "${name}"`;
}

/** A list of keys in words; a long one is cut short. */
export function describeKeys(keys: readonly string[]): string {
  const more = keys.length > NAMES_SHOWN ? ` and ${keys.length - NAMES_SHOWN} more` : "";
  return keys.slice(0, NAMES_SHOWN).map(describeKey).join(", ") + more;
}

function adopts({ adopt }: Order, key: string): boolean {
  return typeof adopt === "boolean" ? adopt : adopt.includes(splitKey(key)[0]);
}

/**
 * Stops unless each of these, which exist in Tinybird and not in state, may be taken over: by `adopt`, as a copy in
 * the stack's branch, or as the work of an interrupted run.
 */
export async function requireTakeover(target: Target, order: Order, existing: readonly Claim[]): Promise<void> {
  const contested = target.branch === undefined ? existing.filter(({ key }) => !adopts(order, key)) : [];
  if (contested.length === 0) return;
  const claimedAlone = await Promise.all(contested.map((one) => isClaimed(target, order, [one])));
  const rest = contested.filter((_, index) => !claimedAlone[index]);
  if (rest.length === 0 || (await isClaimed(target, order, rest))) return;

  const names = [...new Set(rest.map(({ key }) => splitKey(key)[0]))];
  throw new UserError(
    [
      `${describeKeys(rest.map(({ key }) => key))} already ${rest.length === 1 ? "exists" : "exist"} in ${target.label}, ` +
        "and this stack does not own that. Nothing was changed.",
      `  To take it over, add  adopt: ${names.length > NAMES_SHOWN ? "true" : JSON.stringify(names)}`,
      '  If you renamed the Project or resource, add  aliases: [{ name: "<old name>" }]  to its options instead.',
    ].join("\n"),
  );
}
