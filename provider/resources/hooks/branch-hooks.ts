import { createBranch, deleteBranch } from "../../api";
import type { BranchState, Order } from "../wire";
import { checked, defineHooks } from "./define-hooks";
import { log } from "./engine-log";
import { claim, release, requireTakeover } from "./ownership";
import { requireBranchConsent } from "./project-intent";
import { run, slotOf } from "./run";
import { forgetBranch, openRecorded, openTarget, refuseOtherWorkspace } from "./target";

interface Stored {
  readonly name: string;
  readonly data?: "last_partition";
}

interface Sent extends Stored {
  readonly order: string;
}

type BranchOrder = Order & { readonly standalone: boolean };

const orders = new Map<string, BranchOrder>();

const keyOfBranch = (name: string): string => `${name}.branch`;

/** For a branch that is not in state: says how it will start, or stops when somebody else has that name. */
async function prepare({ name, data }: Stored, order: Order): Promise<void> {
  if ((await openTarget(name)).exists) return requireTakeover(await openTarget(), order, [{ key: keyOfBranch(name) }]);
  const rows = data ? "the last partition of each datasource: production's rows (data: last_partition)" : "no rows";
  await log("info", `Branch "${name}" starts as a copy of the main workspace's resources, with ${rows}.`);
}

async function write({ name, data }: Stored): Promise<BranchState> {
  const order = checked(orders.get(name), name);
  const main = await openTarget();
  const claims = [{ key: keyOfBranch(name) }];
  if (!(await openTarget(name)).exists) {
    await claim(main, order, claims);
    await createBranch(main.api, name, { data }).catch(async (error: unknown) => {
      forgetBranch(name);
      if (!(await openTarget(name)).exists) await release(main, order, claims);
      throw error;
    });
    forgetBranch(name);
  }
  if (order.standalone) await release(main, order, claims);
  return { ...(await openTarget(name)).place, name };
}

export const branch = defineHooks<Sent, Stored, BranchState>({
  async check({ name, data, order: text }, old) {
    const order: BranchOrder = JSON.parse(text);
    orders.set(name, order);
    run.wanted.add(slotOf(undefined, keyOfBranch(name)));
    if (!old) await prepare({ name, data }, order);
    else if (old.data !== data)
      await log("warning", `\`data\` applies only when a branch is created; "${name}" keeps its rows.`);
    return { name, data };
  },

  async diff(inputs, state) {
    const order = orders.get(inputs.name);
    if (!order) return false;
    await refuseOtherWorkspace(state);
    if ((await openTarget(inputs.name)).holds(state)) return false;
    await prepare(inputs, order);
    return true;
  },

  create: async (inputs) => ({ id: inputs.name, state: await write(inputs) }),
  update: (inputs) => write(inputs),
  read: async (state) => (await openRecorded(state)) && { state },

  async delete(state) {
    if (run.wanted.has(slotOf(undefined, keyOfBranch(state.name)))) return;
    const target = await openRecorded(state);
    if (target?.branchId === undefined) return;
    // `destroy` checks nothing, so a program that declares resources is a stack that changed its target.
    if (run.wanted.size > 0)
      requireBranchConsent(
        state.name,
        [...run.projects.values()].flatMap(({ order }) => order.allowDataLoss),
      );
    await deleteBranch((await openTarget()).api, target.branchId);
    forgetBranch(state.name);
  },
});
