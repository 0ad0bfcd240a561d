import { parseDatafile } from "../../../../sdk/datafile";
import type { Datafile, ResourceModel } from "../../../../sdk/schema/model";
import { connectionOf, keyOf } from "../../../../sdk/schema/project-model";
import type { LiveWorkspace } from "../../../api";
import type { DesiredFile } from "../../wire";
import { tryParse } from "../drift";
import { digestOfFile, type Intent } from "./intent";

/** The workspace as it is and as it should be, by key. */
export interface Sides {
  readonly liveFiles: ReadonlyMap<string, Datafile>;
  readonly live: ReadonlyMap<string, ResourceModel>;
  readonly ours: ReadonlyMap<string, ResourceModel>;
  /** Ours, and removed by this deployment. */
  readonly removed: ReadonlySet<string>;
  /** Ours and dropped, but left for their own `delete`. */
  readonly deferred: ReadonlySet<string>;
  /** Dropped connections that something which stays still uses. */
  readonly needed: ReadonlySet<string>;
}

/** Each declared output costs a query, and guards types rather than rows. So a large update leaves them to its preview. */
const MOST_FILES_FOR_OUTPUT_CHECKS = 50;

function modelOf(file: DesiredFile, checkOutput: boolean): ResourceModel {
  const model = parseDatafile(file);
  if (model.kind === "datasource" && file.hints) return { ...model, hints: file.hints };
  if (model.kind !== "pipe" || !file.contract) return model;
  return { ...model, contract: checkOutput ? file.contract : { params: file.contract.params } };
}

/** The desired texts that state says are live already. */
export function knownTexts({ files, known }: Intent): Map<string, string> {
  const current = files.filter((file) => known?.digests[keyOf(file)] === digestOfFile(file));
  return new Map(current.map((file) => [keyOf(file), file.text]));
}

export function isOwned({ owned }: Intent, live: LiveWorkspace, key: string): boolean {
  return owned.has(key) && live.ids.has(key) && (owned.get(key) ?? live.ids.get(key)) === live.ids.get(key);
}

/** Somebody else's file goes back as it was read, so it need not be understood. */
function readLive(file: Datafile, isOurs: boolean): ResourceModel | undefined {
  return isOurs ? parseDatafile(file, { path: `live ${keyOf(file)}` }) : tryParse(file);
}

/** Whether a dropped datasource can stay until its own `delete`: not when something new needs its name or its consumer group. */
function canWait(dropped: ResourceModel | undefined, ours: ReadonlyMap<string, ResourceModel>): boolean {
  if (dropped?.kind !== "datasource" || ours.has(`${dropped.name}.pipe`)) return false;
  const consumerOf = (model: ResourceModel): string | undefined =>
    model.kind === "datasource" && model.source?.kind === "kafka"
      ? `${model.source.topic} ${model.source.groupId}`
      : undefined;
  const consumer = consumerOf(dropped);
  return consumer === undefined || ![...ours.values()].some((model) => consumerOf(model) === consumer);
}

export function sidesOf(intent: Intent, workspace: LiveWorkspace): Sides {
  const known = knownTexts(intent);
  const checkOutputs = intent.order.preview || intent.files.length - known.size <= MOST_FILES_FOR_OUTPUT_CHECKS;
  const ours = new Map(intent.files.map((file) => [keyOf(file), modelOf(file, checkOutputs)]));
  const dropped = new Set(intent.dropped.filter((key) => isOwned(intent, workspace, key) && !ours.has(key)));
  const unread = intent.known?.deploymentId === workspace.deploymentId ? known : undefined;
  const liveFiles = new Map(workspace.files.map((file) => [keyOf(file), file]));
  const live = new Map<string, ResourceModel>();
  for (const [key, file] of liveFiles) {
    const model = unread?.get(key) === file.text ? ours.get(key) : readLive(file, ours.has(key) || dropped.has(key));
    const hints = intent.deployedHints?.[key];
    if (model)
      live.set(key, model.kind === "datasource" && hints && model !== ours.get(key) ? { ...model, hints } : model);
  }

  const connectionsOf = (keys: Iterable<string>): string[] =>
    [...keys].flatMap((key) => {
      const model = ours.get(key) ?? live.get(key);
      const connection = model && connectionOf(model);
      return connection !== undefined && dropped.has(`${connection}.connection`) ? [`${connection}.connection`] : [];
    });
  const needed = new Set(connectionsOf([...ours.keys(), ...live.keys()].filter((key) => !dropped.has(key))));
  const tables = intent.deferDrops ? [...dropped].filter((key) => canWait(live.get(key), ours)) : [];
  const deferred = new Set([...tables, ...connectionsOf(tables)].filter((key) => !needed.has(key)));
  const removed = new Set([...dropped].filter((key) => !needed.has(key) && !deferred.has(key)));
  return { liveFiles, live, ours, removed, deferred, needed };
}
