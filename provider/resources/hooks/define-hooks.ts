import type { dynamic } from "@pulumi/pulumi";
import { UserError } from "../../../sdk/schema/user-error";
import { digestOf } from "../../api/digest";
import { redact } from "../../api/redact";
import { type ChangeOrder, type Order, type Place, STATE_FORMAT } from "../wire";
import { nowSaved, run, slotOf } from "./run";
import { loadSettings, useSettings, useStack } from "./stack-config";

/**
 * The hooks of one type of resource. `Sent` is what the program sends, `Stored` the inputs that `check` lets into
 * state, and `State` the outputs.
 */
export interface Hooks<Sent, Stored, State extends Place> {
  /** `old` is absent for a resource that is not in state. */
  check(sent: Sent, old?: Stored): Promise<Stored>;
  /** Whether to update. A refresh calls it too, with no `check` before. */
  diff(inputs: Stored, state: State, id: string): Promise<boolean>;
  create(inputs: Stored): Promise<{ readonly id: string; readonly state: State }>;
  update(inputs: Stored, state: State, id: string): Promise<State>;
  /** Undefined when the resource is gone. */
  read(state: State): Promise<{ readonly state: State; readonly inputs?: Stored } | undefined>;
  delete(state: State, id: string): Promise<void>;
}

/** The engine prints the message. The provider host prints the error and its stack as well, so both are kept short. */
function presentable(error: unknown): Error {
  const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
  const message = error instanceof UserError ? error.message : `Unexpected failure in pulumi-tinybird: ${detail}`;
  return Object.assign(new Error(redact(message)), { toString: () => "pulumi-tinybird", stack: "stopped." });
}

/** Protobuf has no `undefined`, so results go through JSON. */
async function guarded<T>(hook: () => Promise<T>): Promise<T> {
  try {
    return JSON.parse(JSON.stringify((await hook()) ?? null));
  } catch (error) {
    throw presentable(error);
  }
}

function readable<State extends Place>(state: State): State {
  if (state.format === undefined) {
    throw new UserError("Pulumi cannot import dynamic resources. Run `pulumi-tinybird import`, or set `adopt: true`.");
  }
  if (state.format > STATE_FORMAT) {
    throw new UserError(
      `This stack's state has format ${state.format}, from a newer pulumi-tinybird. Upgrade the package.`,
    );
  }
  return state;
}

/** The inputs that every resource sends. */
interface Envelope {
  readonly order: string;
  readonly stackId: string;
  readonly stackSettings: string;
  readonly branch?: string;
}

async function open(sent: Envelope): Promise<{ readonly order: Order }> {
  useSettings(JSON.parse(sent.stackSettings));
  const order: Order & Partial<ChangeOrder> = JSON.parse(sent.order);
  for (const entry of order.allowDataLoss ?? []) run.consent.add(entry);
  if (sent.branch !== undefined) await nowSaved(slotOf(undefined, `${sent.branch}.branch`));
  // Without the stack's and project's names, which `pulumi stack rename` changes.
  const author = digestOf([sent.stackId, ...order.owner.split("::").slice(2)].join("::"), 12);
  return { ...sent, order: { ...order, author } };
}

/** Adapts hooks to Pulumi's dynamic provider interface. No resource of ours is ever replaced. */
export function defineHooks<Sent, Stored extends object, State extends Place>(
  hooks: Hooks<Sent, Stored, State>,
): dynamic.ResourceProvider {
  return {
    configure: async ({ config }) => useStack(config.get("tinybird:stack") ?? ""),
    check: (old: Stored, sent: Envelope) =>
      guarded(async () => ({
        inputs: await hooks.check((await open(sent)) as Sent, "__provider" in old ? old : undefined),
      })),
    diff: (id, state: State, inputs: Stored) =>
      guarded(async () => ({ changes: await hooks.diff(inputs, readable(state), id) })),
    create: (inputs: Stored) => guarded(() => hooks.create(inputs).then(({ id, state }) => ({ id, outs: state }))),
    update: (id, state: State, inputs: Stored) =>
      guarded(async () => ({ outs: await hooks.update(inputs, readable(state), id) })),
    read: (id, state: State) =>
      guarded(async () => {
        await loadSettings();
        const found = await hooks.read(readable(state));
        return found ? { id, props: found.state, inputs: found.inputs } : { id: "" };
      }),
    delete: (id, state: State) => guarded(() => loadSettings().then(() => hooks.delete(readable(state), id))),
  };
}

/** What `check` kept in memory for the hooks that follow it. */
export function checked<T>(kept: T | undefined, name: string): T {
  if (kept !== undefined) return kept;
  throw new UserError(`The provider was restarted after it checked "${name}". Run \`pulumi up\` again.`);
}
