import { isDeepStrictEqual } from "node:util";
import { UserError } from "../../../sdk/schema/user-error";
import type { TokenEntry } from "../../api";
import { deleteWorkspaceToken, putWorkspaceToken, refreshToken } from "../../api/tokens";
import type { Order, TokenState } from "../wire";
import { checked, defineHooks } from "./define-hooks";
import { claim, release, requireTakeover } from "./ownership";
import { isKept, type ProjectRun, run, slotOf } from "./run";
import { openRecorded, openTarget, refuseOtherWorkspace } from "./target";

interface Stored {
  readonly name: string;
  readonly scopes?: readonly string[];
  readonly rotation?: string;
  readonly branch?: string;
}

interface Sent extends Stored {
  readonly order: Order;
}

const orders = new Map<string, Order>();

const keyOfToken = (name: string): string => `${name}.token`;
const slot = ({ name, branch }: Pick<Stored, "name" | "branch">): string => slotOf(branch, keyOfToken(name));
const projectOf = (order: Order): ProjectRun | undefined => run.projects.get(order.owner);

function hasScopes(token: TokenEntry | undefined, scopes: readonly string[]): boolean {
  return isDeepStrictEqual(token?.scopes.map(({ type }) => type).sort(), [...scopes].sort());
}

async function write(inputs: Stored, before?: TokenState): Promise<TokenState> {
  const { name, scopes, rotation } = inputs;
  const order = checked(orders.get(slot(inputs)), name);
  const project = projectOf(order);
  const target = await openTarget(inputs.branch);
  const existed = before !== undefined && target.holds(before);
  const claims = scopes && !project && !existed ? [{ key: keyOfToken(name) }] : [];
  if (scopes && !hasScopes(await target.token(name), scopes)) {
    await claim(target, order, claims);
    await putWorkspaceToken(target.writable, name, scopes);
    target.forgetLists();
  }
  if (existed && before.value !== undefined && before.rotation !== rotation && rotation !== undefined) {
    await refreshToken(target.writable, name);
    target.forgetLists();
  }
  const value = (await target.token(name))?.token ?? undefined;
  if (value === undefined && !project?.staged) {
    throw new UserError(
      `token "${name}" does not exist in ${target.label}. A datasource or pipe that grants it must be deployed first: ` +
        "add that resource to `dependsOn`, or leave out --target.",
    );
  }
  if (claims.length > 0) await release(target, order, claims);
  return { ...target.place, name, value, scopes, rotation };
}

/** A token of datasources and pipes comes and goes with their `TOKEN` lines; these hooks read and rotate its value. */
export const token = defineHooks<Sent, Stored, TokenState>({
  async check(sent, old) {
    const { order, name, scopes, rotation, branch } = sent;

    orders.set(slot(sent), order);
    run.wanted.add(slot(sent));
    if (old && old.name !== name) {
      throw new UserError(`token "${old.name}" cannot be renamed. Declare "${name}" under another Pulumi name.`);
    }
    const target = await openTarget(branch);
    if (!old && scopes && !projectOf(order) && (await target.token(name))) {
      await requireTakeover(target, order, [{ key: keyOfToken(name) }]);
    }
    return { name, scopes, rotation, branch };
  },

  async diff(inputs, state) {
    const order = orders.get(slot(inputs));
    if (inputs.rotation !== state.rotation || !isDeepStrictEqual(inputs.scopes, state.scopes)) return true;
    if (!order) return false;
    await refuseOtherWorkspace(state);
    const target = await openTarget(inputs.branch);
    const live = await target.token(inputs.name);
    if (!target.holds(state) || (inputs.scopes && !hasScopes(live, inputs.scopes))) return true;
    return live?.token ? live.token !== state.value : !projectOf(order)?.staged;
  },

  create: async (inputs) => ({ id: inputs.name, state: await write(inputs) }),
  update: (inputs, state) => write(inputs, state),

  async read(state) {
    const target = await openRecorded(state);
    const live = await target?.token(state.name);
    if (!live) return target && state.value === undefined ? { state } : undefined;
    const scopes = state.scopes && !hasScopes(live, state.scopes) ? live.scopes.map(({ type }) => type) : state.scopes;
    // Only a value that was stored as a secret stays one; a new one waits for the next update.
    return { state: { ...state, value: state.value && (live.token ?? state.value), scopes } };
  },

  async delete(state) {
    if (!state.scopes || isKept(state, keyOfToken(state.name))) return;
    const target = await openRecorded(state);
    if (target) await deleteWorkspaceToken(target.api, state.name);
  },
});
