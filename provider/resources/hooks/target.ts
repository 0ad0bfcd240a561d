import { keyOf } from "../../../sdk/schema/project-model";
import { UserError } from "../../../sdk/schema/user-error";
import {
  getWorkspace,
  listResources,
  listSecrets,
  listTokens,
  openBranch,
  resolveCredentials,
  TinybirdApi,
  type TokenEntry,
  type Workspace,
} from "../../api";
import { Notes } from "../../api/notes";
import { limitTo } from "../../api/pacing";
import type { SecretEntry } from "../../api/secrets";
import { type Place, STATE_FORMAT } from "../wire";
import { configValue } from "./stack-config";

/** The workspace or branch that hooks talk to. Its lists are read once and shared, however many resources ask. */
export class Target {
  /** Deployments from this process take turns here instead of colliding on the server. */
  readonly inTurn = limitTo(1);
  readonly #notes = new Map<string, Notes>();
  #ids?: Promise<Map<string, string>>;
  #tokens?: Promise<TokenEntry[]>;
  #secrets?: Promise<SecretEntry[]>;

  /** For a branch that does not exist yet, `api` is the parent's and there is no `branchId`. */
  constructor(
    readonly api: TinybirdApi,
    readonly workspace: Workspace,
    readonly branch?: string,
    readonly branchId?: string,
  ) {}

  get exists(): boolean {
    return this.branch === undefined || this.branchId !== undefined;
  }

  get place(): Place {
    return { format: STATE_FORMAT, workspaceId: this.workspace.id, branch: this.branch, branchId: this.branchId };
  }

  get label(): string {
    const workspace = `"${this.workspace.name}" at ${this.api.host}`;
    if (this.branch !== undefined) return `branch "${this.branch}" of workspace ${workspace}`;
    return this.workspace.main ? `branch ${workspace}, which the token belongs to` : `the main workspace ${workspace}`;
  }

  /** Whether that state describes this very workspace or branch. */
  holds(place: Place): boolean {
    return place.workspaceId === this.workspace.id && place.branch === this.branch && place.branchId === this.branchId;
  }

  /** For writes, which must never reach the parent in place of a missing branch. */
  get writable(): TinybirdApi {
    if (this.exists) return this.api;
    throw new UserError(`Branch "${this.branch}" does not exist. Run \`pulumi up\` without --target to create it.`);
  }

  notes(author: string): Notes {
    const notes = this.#notes.get(author) ?? new Notes(this.api, author);
    this.#notes.set(author, notes);
    return notes;
  }

  /** Tinybird's ids of what is live, by key. */
  ids(): Promise<Map<string, string>> {
    return (this.#ids ??= listResources(this.api).then((all) => new Map(all.map((one) => [keyOf(one), one.id]))));
  }

  async token(name: string): Promise<TokenEntry | undefined> {
    return (await (this.#tokens ??= listTokens(this.api))).find((token) => token.name === name);
  }

  async secret(name: string): Promise<SecretEntry | undefined> {
    return (await (this.#secrets ??= listSecrets(this.api))).find((secret) => secret.name === name);
  }

  /** Call after a write. */
  forgetLists(): void {
    this.#ids = this.#tokens = this.#secrets = undefined;
  }
}

const targets = new Map<string | undefined, Promise<Target>>();

async function openMain(): Promise<Target> {
  const api = new TinybirdApi(
    resolveCredentials({ config: { token: configValue("token"), host: configValue("host") } }),
  );
  const workspace = await getWorkspace(api);
  const pinned = configValue("workspace");
  if (pinned !== undefined && pinned !== workspace.name && pinned !== workspace.id) {
    throw new UserError(
      `The token belongs to workspace "${workspace.name}", but stack config tinybird:workspace is "${pinned}". ` +
        "Use that workspace's token, or change the setting.",
    );
  }
  return new Target(api, workspace);
}

async function openNamed(name: string): Promise<Target> {
  const { api, workspace } = await openTarget();
  const branch = await openBranch(api, name);
  return new Target(branch?.api ?? api, workspace, name, branch?.id);
}

/** The main workspace, or the branch of that name. Credentials are read here, when a hook runs. */
export function openTarget(branch?: string): Promise<Target> {
  const target = targets.get(branch) ?? (branch === undefined ? openMain() : openNamed(branch));
  targets.set(branch, target);
  return target;
}

/** Call after the branch was created or deleted. */
export function forgetBranch(name: string): void {
  targets.delete(name);
}

/** A token for the wrong workspace must not pass for "everything was deleted" or "everything is new". */
export async function refuseOtherWorkspace(place: Place): Promise<void> {
  const { workspace } = await openTarget();
  if (place.workspaceId === workspace.id || configValue("workspace") !== undefined) return;
  throw new UserError(
    `This stack was deployed to the workspace with id ${place.workspaceId}, but the token belongs to "${workspace.name}" ` +
      `(${workspace.id}). Use the first workspace's token. To move the stack and leave the first workspace as it is, ` +
      `run \`pulumi config set tinybird:workspace ${workspace.name}\`.`,
  );
}

/** The target that a state describes, or undefined when that branch is gone or the stack left that workspace. */
export async function openRecorded(place: Place): Promise<Target | undefined> {
  await refuseOtherWorkspace(place);
  const target = await openTarget(place.branch);
  return target.holds(place) ? target : undefined;
}
