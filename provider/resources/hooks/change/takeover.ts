import type { ResourceModel } from "../../../../sdk/schema/model";
import { grantedTokens, keyOf } from "../../../../sdk/schema/project-model";
import type { LiveWorkspace } from "../../../api";
import { meaningOf } from "../../../plan";
import { type Claim, requireTakeover } from "../ownership";
import type { Target } from "../target";
import type { Intent } from "./intent";
import { isOwned, type Sides } from "./sides";

export function claimOf(model: ResourceModel): Claim {
  return { key: keyOf(model), proof: meaningOf(model) };
}

/** Tokens that exist although no live file of this stack grants them. Granting one more would hand us their value. */
async function otherPeoplesTokens(
  target: Target,
  intent: Intent,
  workspace: LiveWorkspace,
  sides: Sides,
): Promise<Claim[]> {
  const elsewhere = new Set(intent.elsewhere);
  const stackFiles = [...sides.live].filter(
    ([key]) => sides.ours.has(key) || elsewhere.has(key) || isOwned(intent, workspace, key),
  );
  const granted = new Set(stackFiles.flatMap(([, model]) => grantedTokens(model)));
  const added = intent.tokens.filter(({ name, scopes }) => !scopes && !granted.has(name));
  const existing = await Promise.all(added.map(({ name }) => target.token(name)));
  return existing.flatMap((token) => (token ? [{ key: `${token.name}.token` }] : []));
}

/** Stops at anything in the intent that exists and may not be taken over. Gives the keys of what is taken over. */
export async function takeOver(
  target: Target,
  intent: Intent,
  workspace: LiveWorkspace,
  sides: Sides,
): Promise<string[]> {
  // A branch's copies are the stack's own from the start.
  if (target.branch !== undefined) return [];
  const files = [...sides.live].filter(([key]) => sides.ours.has(key) && !isOwned(intent, workspace, key));
  const existing = [
    ...files.map(([, model]) => claimOf(model)),
    ...(await otherPeoplesTokens(target, intent, workspace, sides)),
  ];
  await requireTakeover(target, intent.order, existing);
  return existing.map(({ key }) => key);
}
