import { keyOf } from "../../../sdk/schema/project-model";
import { secretReferences } from "../../../sdk/schema/secret";
import { UserError } from "../../../sdk/schema/user-error";
import { ApiError, type LiveWorkspace, readWorkspace } from "../../api";
import { concealInReplies } from "../../api/redact";
import { deleteSecret, NOTE_PREFIX, putSecret } from "../../api/secrets";
import { type Order, PULUMI_UNKNOWN, type SecretState } from "../wire";
import { checked, defineHooks } from "./define-hooks";
import { log } from "./engine-log";
import { claim, describeKeys, release, requireTakeover } from "./ownership";
import { isKept, run, slotOf } from "./run";
import { openRecorded, openTarget, refuseOtherWorkspace, type Target } from "./target";

const LARGEST_VALUE = 8 * 1024;

interface Stored {
  readonly name: string;
  readonly value: string;
  readonly branch?: string;
}

interface Sent extends Stored {
  readonly order: SecretOrder;
}

type SecretOrder = Order & { readonly standalone: boolean };

const orders = new Map<string, SecretOrder>();
/** Secrets that are deleted together share one reading of the files. */
const readings = new Map<Target, Promise<LiveWorkspace>>();

const keyOfSecret = (name: string): string => `${name}.secret`;
const slot = ({ name, branch }: Stored): string => slotOf(branch, keyOfSecret(name));

function validate({ name, value }: Stored): void {
  const refuse = (problem: string): never => {
    throw new UserError([{ resource: `secret "${name}"`, message: problem }]);
  };
  if (!/^[A-Za-z_]\w*$/.test(name) || name.startsWith(NOTE_PREFIX))
    refuse("use letters, digits and underscores in the name.");
  if (typeof value !== "string" || value === "") refuse("the value must be a string that is not empty.");
  if (Buffer.byteLength(value) > LARGEST_VALUE) refuse("the value is larger than Tinybird's limit of 8 KB.");
}

async function write(inputs: Stored, before?: SecretState): Promise<SecretState> {
  const { name, value } = inputs;
  const order = checked(orders.get(slot(inputs)), name);
  const target = await openTarget(inputs.branch);
  const claims = target.branch === undefined && !(before && target.holds(before)) ? [{ key: keyOfSecret(name) }] : [];
  await target.inTurn(async () => {
    await claim(target, order, claims);
    await putSecret(target.writable, name, value).catch(async (error: unknown) => {
      if (!(error instanceof ApiError) || error.outcomeUnknown) throw error;
      // Claims are secrets too, and must not be what brings the workspace to its cap.
      for (const key of run.wanted)
        if (key.endsWith(".secret")) await release(target, order, [{ key: key.slice(key.indexOf("/") + 1) }]);
      await putSecret(target.api, name, value);
    });
  });
  target.forgetLists();
  // Taken from the list, which is what later runs compare it with.
  const version = (await target.secret(name))?.updated_at ?? new Date().toISOString();
  if (order.standalone) await release(target, order, claims);
  return { ...target.place, name, value, version };
}

async function requireFree(target: Target, order: Order, name: string): Promise<void> {
  if (await target.secret(name)) await requireTakeover(target, order, [{ key: keyOfSecret(name) }]);
}

async function usersOf(target: Target, name: string): Promise<string[]> {
  const reading = readings.get(target) ?? readWorkspace(target.api).finally(() => readings.delete(target));
  readings.set(target, reading);
  const { files } = await reading;
  return files.filter(({ text }) => secretReferences(text).some((used) => used.name === name)).map(keyOf);
}

export const secret = defineHooks<Sent, Stored, SecretState>({
  async check(sent, old) {
    const { order, name, value, branch } = sent;

    validate(sent);
    if (value !== PULUMI_UNKNOWN) concealInReplies(value);
    orders.set(slot(sent), order);
    run.wanted.add(slot(sent));
    if (old && old.name !== name) {
      throw new UserError(`secret "${old.name}" cannot be renamed. Declare "${name}" under another Pulumi name.`);
    }
    if (!old) await requireFree(await openTarget(branch), order, name);
    if (order.preview && old?.value !== value) run.unwrittenSecrets.add(slotOf(branch, name));
    return { name, value, branch };
  },

  async diff(inputs, state) {
    const order = orders.get(slot(inputs));
    if (!order) return state.changedOutside === true;
    await refuseOtherWorkspace(state);
    const target = await openTarget(inputs.branch);
    if (!target.holds(state)) return requireFree(target, order, inputs.name).then(() => true);
    const live = await target.secret(inputs.name);
    return inputs.value !== state.value || !live || (live.updated_at ?? state.version) !== state.version;
  },

  create: async (inputs) => ({ id: inputs.name, state: await write(inputs) }),
  update: (inputs, state) => write(inputs, state),

  async read(state) {
    const live = await (await openRecorded(state))?.secret(state.name);
    if (!live) return undefined;
    if ((live.updated_at ?? state.version) === state.version) return { state };
    await log("warning", `secret "${state.name}" was written outside Pulumi. The next \`pulumi up\` restores it.`);
    return { state: { ...state, changedOutside: true } };
  },

  async delete(state) {
    const target = isKept(state, keyOfSecret(state.name)) ? undefined : await openRecorded(state);
    if (!target) return;
    const users = await usersOf(target, state.name);
    if (users.length === 0) return deleteSecret(target.api, state.name);
    await log("warning", `secret "${state.name}" stays in Tinybird, because ${describeKeys(users)} still uses it.`);
  },
});
