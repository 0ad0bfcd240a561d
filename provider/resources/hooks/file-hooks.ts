import { isDeepStrictEqual } from "node:util";
import type { dynamic } from "@pulumi/pulumi";
import { parseDatafile } from "../../../sdk/datafile";
import type { ResourceKind } from "../../../sdk/schema/model";
import { keyOf } from "../../../sdk/schema/project-model";
import { UserError } from "../../../sdk/schema/user-error";
import { tidy } from "../../api/deploy/turn";
import { digestOf } from "../../api/digest";
import { readDatafile } from "../../api/workspace";
import { meaningOf } from "../../plan";
import { type DesiredFile, type FileOrder, type FileState, type LateInputs, PULUMI_UNKNOWN } from "../wire";
import { projectAudience, STACK_AUDIENCE } from "./audience";
import { deployerFor } from "./change/apply-change";
import { withValues } from "./change/intent";
import { secretVersions } from "./change/secret-versions";
import { claimOf } from "./change/takeover";
import { converge } from "./converge";
import { checked, defineHooks } from "./define-hooks";
import { describeDrift, meaningDigest } from "./drift";
import { log } from "./engine-log";
import { claim, release, releaseAll } from "./ownership";
import { ownedIn } from "./project-intent";
import { removalIntent, requireDropConsent } from "./removal";
import { isKept, nowSaved, type ProjectRun, projectsAt, run, slotOf } from "./run";
import { openRecorded, openTarget, refuseOtherWorkspace, type Target } from "./target";

interface Stored {
  readonly name: string;
  readonly datafile: string;
  readonly branch?: string;
}

interface Sent extends Stored, LateInputs {
  readonly order: FileOrder;
}

interface Checked {
  readonly order: FileOrder;
  readonly file: DesiredFile;
  readonly branch?: string;
  readonly secrets: Readonly<Record<string, string>>;
  /** The `Deployment` that carries this file in this run, if one does. */
  readonly project?: ProjectRun;
}

/** A live connection may hold a credential in plain text, which must not enter state. */
const WITHHELD = "# Changed outside Pulumi.\n";

const declared = new Map<string, Checked>();
/** Live texts that a refresh found changed, until its `diff` brings the text to compare them with. */
const drifted = new Map<string, string>();

/** Plans or deploys one file by itself: it stands alone, or `--target` left its `Deployment` out. */
function convergeFile(target: Target, { order, file, secrets }: Checked, state?: FileState): Promise<void> {
  if (order.promote === "manual") throw new UserError(`--target cannot be used with promote: "manual". Leave it out.`);
  const ours = state && target.holds(state) ? state : undefined;
  const intent = {
    order: { ...order, hints: undefined, contract: undefined, template: undefined },
    files: [file],
    tokens: [],
    owned: new Map(ours && [[keyOf(file), undefined]]),
    dropped: [],
    deferDrops: false,
    secrets,
    deployedHints: { [keyOf(file)]: ours?.hints },
    deployedSecrets: ours?.secrets ?? {},
  };
  return converge(target, intent, order.standalone ? STACK_AUDIENCE : projectAudience(order.owner, () => true));
}

async function write(kind: ResourceKind, inputs: Stored, before?: FileState): Promise<FileState> {
  const key = keyOf({ kind, name: inputs.name });
  const entry = checked(declared.get(slotOf(inputs.branch, key)), inputs.name);
  const { order, project, file } = entry;
  const target = await openTarget(inputs.branch);
  const model = parseDatafile(file);
  if (project) await releaseAll(target, order);
  else await convergeFile(target, entry, before);
  const id = (await target.ids()).get(key);
  if (id === undefined && !project?.staged) {
    throw new UserError(
      `${kind} "${file.name}" was removed from ${target.label} during this update. Run \`pulumi up\` again.`,
    );
  }
  // A targeted child leaves a claim, which is how its `Deployment` later learns that the file is ours.
  if (!project && target.branch === undefined)
    await (order.standalone ? release : claim)(target, order, [claimOf(model)]);
  const isEndpoint = model.kind === "pipe" && model.role.kind === "endpoint";
  return {
    ...target.place,
    author: order.author,
    name: file.name,
    hash: digestOf(inputs.datafile),
    meaning: digestOf(meaningOf(model)),
    [`${kind}Id`]: id,
    url: isEndpoint ? `${target.api.host}/v0/pipes/${file.name}.json` : undefined,
    staged: project?.staged || undefined,
    ...(order.standalone && { allowDataLoss: order.allowDataLoss, secrets: entry.secrets, hints: file.hints }),
  };
}

async function differsAlone(target: Target, { order, file, secrets }: Checked, state: FileState): Promise<boolean> {
  if (order.standalone && !isDeepStrictEqual([state.allowDataLoss, state.secrets], [order.allowDataLoss, secrets]))
    return true;
  const text = await readDatafile(target.api, file);
  return text === undefined || meaningDigest({ ...file, text }) !== meaningDigest(file);
}

/** The hooks of `Datasource`, `Pipe` or `Connection`. After a `Deployment` they only fetch ids. */
export function fileHooks(kind: ResourceKind): dynamic.ResourceProvider {
  const slot = ({ name, branch }: Pick<Stored, "name" | "branch">): string => slotOf(branch, keyOf({ kind, name }));

  return defineHooks<Sent, Stored, FileState>({
    async check(sent, old) {
      const { order, name, branch, datafile } = sent;
      const desired = { kind, name, text: order.template ?? datafile, hints: order.hints, contract: order.contract };
      const [file = desired] = withValues([desired], sent);
      const project = order.standalone ? undefined : run.projects.get(order.owner);
      await nowSaved(order.owner);
      const secrets = order.standalone ? await secretVersions(branch, [file], sent.secrets ?? {}) : {};
      const entry = { order, file, branch, secrets, project };
      declared.set(slot(sent), entry);
      run.wanted.add(slot(sent));
      if (!old && !project && order.preview) await convergeFile(await openTarget(branch), entry);
      // Keeping the stored spelling is what makes a new one, ours or the user's, no change.
      const respelled =
        old !== undefined &&
        old.datafile !== datafile &&
        datafile !== PULUMI_UNKNOWN &&
        meaningDigest({ ...file, text: old.datafile }) === meaningDigest(file);
      return { name, datafile: respelled ? old.datafile : datafile, branch };
    },

    async diff(inputs, state) {
      const edited = digestOf(inputs.datafile) !== state.hash;
      const entry = declared.get(slot(inputs));
      const liveText = drifted.get(slot(inputs));
      drifted.delete(slot(inputs));
      if (!entry) {
        if (liveText) await log("warning", describeDrift({ kind, name: inputs.name, text: inputs.datafile }, liveText));
        return edited;
      }
      if (inputs.name !== state.name) {
        throw new UserError(
          `${kind} "${state.name}" cannot be renamed to "${inputs.name}": in Tinybird that is a drop and a create. ` +
            "Declare the new one under another Pulumi name, without an alias.",
        );
      }
      await refuseOtherWorkspace(state);
      const target = await openTarget(inputs.branch);
      const changed =
        edited || !target.holds(state) || (state.url !== undefined && !state.url.startsWith(`${target.api.host}/`));
      const { project } = entry;
      if (project)
        return changed || project.touched.has(keyOf(entry.file)) || (state.staged === true && !project.staged);
      if (!changed && !(await differsAlone(target, entry, state))) return false;
      if (entry.order.preview) await convergeFile(target, entry, state);
      return true;
    },

    create: async (inputs) => ({ id: inputs.name, state: await write(kind, inputs) }),
    update: (inputs, state) => write(kind, inputs, state),

    async read(state) {
      const { name, branch } = state;
      const target = await openRecorded(state);
      if (target && state.staged) return { state };
      const text = target && (await readDatafile(target.api, { kind, name }));
      if (text === undefined) {
        await log("warning", `${kind} "${name}" was deleted outside Pulumi. The next \`pulumi up\` creates it again.`);
        return undefined;
      }
      const meaning = meaningDigest({ kind, name, text });
      if (meaning === state.meaning) return { state };
      drifted.set(slot(state), text);
      const datafile = kind === "connection" ? WITHHELD : text;
      return { state: { ...state, hash: digestOf(datafile), meaning }, inputs: { name, datafile, branch } };
    },

    async delete(state) {
      const key = keyOf({ kind, name: state.name });
      const projects = projectsAt(state).filter(({ prior }) => ownedIn(prior).has(key));
      // Under a staged deployment the removal is in it, and happens when it is promoted.
      if (isKept(state, key) || projects.some(({ staged }) => staged)) return;
      const target = await openRecorded(state);
      if (!target) return;
      const author = projects[0]?.order.author ?? state.author;
      // An earlier run may have removed it and stopped before it could clear up.
      if (!(await target.ids()).has(key)) return target.inTurn(() => tidy(deployerFor(target, author)));
      const consent = [...(state.allowDataLoss ?? []), ...projects.flatMap(({ order }) => order.allowDataLoss)];
      requireDropConsent([key], consent);
      await converge(target, removalIntent(author, new Map([[key, undefined]]), consent));
    },
  });
}
