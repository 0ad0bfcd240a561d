import { STACK_AUDIENCE } from "./audience";
import { applyChange } from "./change/apply-change";
import type { Intent } from "./change/intent";
import { planChange } from "./change/plan-change";
import { type Audience, requireUnblocked, showChange } from "./change/show-change";
import { log } from "./engine-log";

import type { Target } from "./target";

/** The engine starts the hooks of independent resources within a few milliseconds of each other. */
const GATHER_MS = 150;
/** Each claim takes one of the workspace's hundred secrets while it stands. */
const MOST_CLAIMS = 20;

interface Batch {
  readonly intents: Intent[];
  readonly timer: NodeJS.Timeout;
  readonly done: Promise<void>;
}

const gathering = new Map<string, Batch>();

function merge(first: Intent, intents: readonly Intent[]): Intent {
  const adopt = intents.flatMap(({ order, files }) =>
    order.adopt === true ? files.map(({ name }) => name) : order.adopt || [],
  );
  return {
    ...first,
    order: { ...first.order, adopt, allowDataLoss: [...new Set(intents.flatMap(({ order }) => order.allowDataLoss))] },
    files: intents.flatMap(({ files }) => files),
    owned: new Map(intents.flatMap(({ owned }) => [...owned])),
    dropped: intents.flatMap(({ dropped }) => dropped),
    secrets: Object.assign({}, ...intents.map(({ secrets }) => secrets)),
    deployedHints: Object.assign({}, ...intents.map(({ deployedHints }) => deployedHints)),
    deployedSecrets: Object.assign({}, ...intents.map(({ deployedSecrets }) => deployedSecrets)),
  };
}

async function carryOut(target: Target, intent: Intent, audience: Audience): Promise<void> {
  const { order } = intent;
  if (intent.files.length > 0) await log("info", `Target: ${target.label}.`, audience.whole);
  if (order.preview) {
    const change = await planChange(target, intent);
    await showChange(change, audience);
    return requireUnblocked(change.plan);
  }
  await applyChange(target, intent, {
    audience,
    timeoutMs: order.timeouts.update ?? order.timeouts.create,
    // The next run may gather them differently, so each is claimed alone.
    groupClaims: (claims) => claims.slice(0, MOST_CLAIMS).map((one) => [one]),
  });
}

/**
 * Makes one resource's intent live without a `Deployment`; in a preview, plans and prints it. Intents that arrive
 * together, with the same options, share one deployment.
 */
export function converge(target: Target, intent: Intent, audience: Audience = STACK_AUDIENCE): Promise<void> {
  const kind = JSON.stringify([target.branch, { ...intent.order, adopt: null, allowDataLoss: null }]);
  const open = gathering.get(kind);
  if (open) {
    open.intents.push(intent);
    open.timer.refresh();
    return open.done;
  }
  const intents = [intent];
  let start = (): void => undefined;
  const done = new Promise<void>((resolve) => (start = resolve)).then(() =>
    carryOut(target, merge(intent, intents), audience),
  );
  const timer = setTimeout(() => {
    gathering.delete(kind);
    start();
  }, GATHER_MS);
  gathering.set(kind, { intents, timer, done });
  return done;
}
