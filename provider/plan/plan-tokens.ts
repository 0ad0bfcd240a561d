import type { ProjectModel } from "../../sdk/schema/model";
import { finding } from "./codes";
import { namesOf, type Context } from "./context";
import { append } from "./lineage";
import type { Action, Edit, TokenPlan } from "./plan-types";
import { listed } from "./words";

/** By token, what it may do: `READ top_pages`, `WORKSPACE:DEPLOY`. */
function accessOf({ datasources, pipes, tokens }: ProjectModel, withScopes: boolean): Map<string, string[]> {
  const access = new Map<string, string[]>();
  for (const resource of [...datasources, ...pipes]) {
    for (const { token, scope } of resource.tokens) append(access, token, `${scope} ${resource.name}`);
  }
  for (const { name, scopes = [] } of withScopes ? tokens : []) scopes.forEach((scope) => append(access, name, scope));
  return access;
}

function onlyIn(some: readonly string[] = [], others: readonly string[] = []): string[] {
  const known = new Set(others);
  return [...new Set(some)].filter((item) => !known.has(item));
}

/** The access that each token gains and loses. */
export function planTokens({ before, after }: Context): TokenPlan[] {
  // Datafiles say nothing of workspace tokens, so scopes are compared only when the live side lists its tokens.
  const withScopes = before.project.tokens.length > 0;
  const [live, desired] = [accessOf(before.project, withScopes), accessOf(after.project, withScopes)];
  return namesOf(live, desired).map((name) => {
    const [was, is] = [live.get(name), desired.get(name)];
    const [gained, lost] = [onlyIn(is, was), onlyIn(was, is)];
    const edits = [
      ...gained.map((subject): Edit => ({ sign: "+", subject, note: "access gained" })),
      ...lost.map((subject): Edit => ({ sign: "-", subject, note: "access lost" })),
    ];
    const action: Action = !was ? "create" : !is ? "delete" : edits.length > 0 ? "update" : "none";
    const message = is
      ? `Requests with the token ${name} that need ${listed(lost)} will be refused.`
      : `The token ${name} has no access left, so it is deleted and its value stops working.`;
    return {
      kind: "token",
      name,
      action,
      edits,
      findings: lost.length > 0 ? [finding("warning", "accessLost", message)] : [],
    };
  });
}
