import { UserError } from "../../../sdk/schema/user-error";
import { createBranch, deleteBranch } from "../../api";
import type { BranchState, Order } from "../wire";
import { checked, defineHooks } from "./define-hooks";
import { log } from "./engine-log";
import { type Claim, claim, isClaimed, release } from "./ownership";
import { run, slotOf } from "./run";
import { configuredConsent } from "./stack-config";
import { forgetBranch, openRecorded, openTarget, refuseOtherWorkspace } from "./target";

interface Stored {
  readonly name: string;
  readonly data?: "last_partition";
  readonly keep: boolean;
}

const orders = new Map<string, Order>();

const claimsOf = (name: string): Claim[] => [{ key: `${name}.branch` }];
const slot = (name: string): string => slotOf(undefined, `${name}.branch`);

/** Stops unless consent names a branch that is about to be deleted with its rows. */
export function requireBranchConsent(name: string, because = "the stack no longer uses it"): void {
  if ([...run.consent, ...configuredConsent()].includes(`branch:${name}`)) return;
  throw new UserError(
    `Branch "${name}" would be deleted with its rows, and that needs consent because ${because}. ` +
      `To go ahead, add  allowDataLoss: ["branch:${name}"]  or set it in stack config tinybird:allowDataLoss.`,
  );
}

/** Whether a branch that exists and is not in state was made by somebody else. `adopt: true` is not enough for one. */
async function isAdopted(name: string, order: Order): Promise<boolean> {
  if (await isClaimed(await openTarget(), order, claimsOf(name))) return false;
  if (typeof order.adopt !== "boolean" && order.adopt.includes(`branch:${name}`)) return true;
  throw new UserError(
    `branch "${name}" already exists, and this stack does not own it. Nothing was changed.\n` +
      `  Choose another with stack config tinybird:branch, or take it over with  adopt: ["branch:${name}"]`,
  );
}

/** For a branch that is not in state: says how it will start. */
async function announce({ name, data }: Stored, order: Order): Promise<void> {
  if (!(await openTarget(name)).exists) {
    const rows = data ? "the last partition of each datasource: production's rows (data: last_partition)" : "no rows";
    await log("info", `Branch "${name}" starts as a copy of the main workspace's resources, with ${rows}.`);
  } else if (await isAdopted(name, order)) await log("warning", `Branch "${name}" is adopted, with its rows.`);
}

async function create({ name, data }: Stored, order: Order): Promise<void> {
  const main = await openTarget();
  await claim(main, order, claimsOf(name));
  try {
    await createBranch(main.api, name, { data }).finally(() => forgetBranch(name));
  } catch (error) {
    if (!(await openTarget(name)).exists) await release(main, order, claimsOf(name));
    throw error;
  }
}

/** The claim is released by the first resource in the branch, which is checked only once this state is saved. */
function releaseLater(name: string, order: Order): void {
  run.whenSaved.set(slot(name), async () => release(await openTarget(), order, claimsOf(name)));
}

async function write(inputs: Stored, before?: BranchState): Promise<BranchState> {
  const { name, keep } = inputs;
  const order = checked(orders.get(name), name);
  const found = await openTarget(name);
  if (!found.exists) await create(inputs, order);
  const adopted = before && found.holds(before) ? before.adopted : found.exists && (await isAdopted(name, order));
  if (adopted) run.adoptedBranches.add(name);
  releaseLater(name, order);
  return { ...(await openTarget(name)).place, author: order.author, name, keep, adopted: adopted || undefined };
}

export const branch = defineHooks<Stored & { readonly order: Order }, Stored, BranchState>({
  async check({ order, name, data, keep }, old) {
    orders.set(name, order);
    run.wanted.add(slot(name));
    if (!old) await announce({ name, data, keep }, order);
    else if (old.data !== data)
      await log("warning", `\`data\` applies only when a branch is created; "${name}" keeps its rows.`);
    return { name, data, keep };
  },

  async diff(inputs, state) {
    const order = orders.get(inputs.name);
    if (!order) return false;
    await refuseOtherWorkspace(state);
    if (!(await openTarget(inputs.name)).holds(state)) return announce(inputs, order).then(() => true);
    if (state.adopted) run.adoptedBranches.add(state.name);
    if (!order.preview) releaseLater(state.name, order);
    return inputs.keep !== state.keep;
  },

  create: async (inputs) => ({ id: inputs.name, state: await write(inputs) }),
  update: (inputs, state) => write(inputs, state),
  read: async (state) => (await openRecorded(state)) && { state },

  async delete(state) {
    const { name } = state;
    const target = run.wanted.has(slot(name)) ? undefined : await openRecorded(state);
    if (target?.branchId === undefined) return;
    if (state.keep)
      return log("warning", `Branch "${name}" stays, with all that is in it, because it holds a retained resource.`);
    // `destroy` checks nothing, so a program that declares resources is a stack that changed its target.
    if (run.wanted.size > 0) requireBranchConsent(name);
    else if (state.adopted) requireBranchConsent(name, "the stack did not create it");
    const main = await openTarget();
    await deleteBranch(main.api, target.branchId);
    forgetBranch(name);
    await release(main, state, claimsOf(name));
  },
});
