import type { DatasourceModel, PipeModel } from "../../../sdk/schema/model";
import type { Context } from "../context";
import { canonicalTtl, expiringRules, lifetimeOf } from "../sql/ttl";
import { durationText, listed } from "../words";
import type { Risk } from "./risk";

/** How far back a table's rows go, and the datasource that limits it. */
interface Reach {
  readonly seconds: number;
  readonly limit: DatasourceModel;
  readonly reason: "null" | "ttl" | "skip";
}

/** Finds how much history a view can replay. `refilled` tells which datasources are filled from their own views. */
export class History {
  private readonly known = new Map<string, Reach | undefined>();

  constructor(
    private readonly context: Context,
    private readonly refilled: (name: string) => boolean,
  ) {}

  /** Why replaying a view gives less than `target` is meant to hold. Undefined when it gives everything. */
  shortfall(view: PipeModel, target: DatasourceModel): string | undefined {
    const source = this.context.after.queryOf(view).source;
    const reach = source === undefined ? undefined : this.reachOf(source);
    if (!reach) return undefined;
    const { limit, seconds, reason } = reach;
    const reads = `${view.name} reads ${source}${limit.name === source ? "" : `, filled from ${limit.name}`}`;
    if (reason === "null") return `${reads}, which has the Null engine and stores no rows: all history`;
    if (reason === "skip") return `${reads}, which starts empty: all history`;

    const everyRow = expiringRules(target.engine.ttl).filter(({ condition, action }) => !condition && !action);
    const kept = Math.min(...everyRow.map((rule) => lifetimeOf(rule).seconds || Infinity));
    if (seconds >= kept || canonicalTtl(limit.engine.ttl) === canonicalTtl(target.engine.ttl)) return undefined;
    if (seconds === 0) return `${reads}, which has the TTL ${limit.engine.ttl}: the history that has expired there`;
    const [short, long] = [durationText(seconds), kept === Infinity ? "everything" : durationText(kept)];
    const window = kept === Infinity ? `history older than ${short}` : `history between ${short} and ${long} old`;
    return `${reads}, which keeps ${short}, while ${target.name} keeps ${long}: ${window}`;
  }

  private reachOf(name: string): Reach | undefined {
    if (this.known.has(name)) return this.known.get(name);
    this.known.set(name, undefined);
    const { before, after } = this.context;
    const [live, desired] = [before.datasources.get(name), after.datasources.get(name)];
    const views = after.writersOf(name, "materialized");
    const sources = this.refilled(name) ? views.flatMap((view) => after.queryOf(view).source ?? []) : [];
    // A longer TTL does not bring back the rows that have expired, so the live one counts too.
    const reaches = [
      ...[desired, live].flatMap((model) => (model ? ownReach(model) : [])),
      ...sources.flatMap((source) => this.reachOf(source) ?? []),
      ...(desired?.backfill === "skip" && !live ? [{ seconds: -1, limit: desired, reason: "skip" } as const] : []),
    ];
    const [shortest] = reaches.sort((a, b) => a.seconds - b.seconds);
    this.known.set(name, shortest);
    return shortest;
  }
}

function ownReach(limit: DatasourceModel): Reach[] {
  if (limit.engine.type === "Null") return [{ seconds: -1, limit, reason: "null" }];
  return expiringRules(limit.engine.ttl).map((rule) => ({ seconds: lifetimeOf(rule).seconds, limit, reason: "ttl" }));
}

/** The rows of a live table that came from somewhere its views do not read. */
function otherOrigins({ before, after }: Context, live: DatasourceModel): string[] {
  const views = after.writersOf(live.name, "materialized");
  const liveViews = before.writersOf(live.name, "materialized");
  if (liveViews.length === 0) return ["No view has written to it until now: every row it holds"];
  const sources = views.map((view) => after.queryOf(view).source);
  const outside = sources.filter((source) => source !== undefined && !after.datasources.has(source));
  const unmatched = [...sources];
  // Each live view needs a successor on the same source; those that stay are matched first.
  const staying = (view: PipeModel): number => Number(views.some(({ name }) => name === view.name));
  const gone = liveViews
    .toSorted((a, b) => staying(b) - staying(a))
    .filter((view) => {
      const at = unmatched.indexOf(before.queryOf(view).source);
      return at < 0 || unmatched.splice(at, 1).length === 0;
    });
  const copies = before.writersOf(live.name, "copy").filter((copy) => !sources.includes(before.queryOf(copy).source));
  const ingests = live.source !== undefined || live.tokens.some(({ scope }) => scope === "APPEND");
  return [
    ...gone.map((view) => `${view.name} no longer feeds it from ${before.queryOf(view).source}: the rows it wrote`),
    ...outside.map((source) => `${source} is outside the project, so how much it keeps is not known: older history`),
    ...(copies.length > 0
      ? [`No view makes what ${listed(copies.map(({ name }) => name))} copied into it: those rows`]
      : []),
    ...(ingests ? ["It also takes rows directly, and no view makes those: the ingested rows"] : []),
  ];
}

/** The `allowDataLoss` entry for what a rebuild loses. */
export function historyLoss(datasource: string): string {
  return `${datasource}:history`;
}

/** The history that a rebuild from views cannot bring back. No probe clears it, as Tinybird wants its flag anyway. */
export function historyRisks(
  context: Context,
  history: History,
  live: DatasourceModel,
  desired: DatasourceModel,
): Risk[] {
  const shortfalls = context.after
    .writersOf(live.name, "materialized")
    .flatMap((view) => history.shortfall(view, desired) ?? []);
  const reasons = [...otherOrigins(context, live), ...shortfalls].map((reason) => `${reason} would be lost.`);
  if (reasons.length === 0) return [];
  const remedy = `To keep the rows instead, set keepRows: true on ${live.name} (in a datafile, FORWARD_QUERY with SELECT *).`;
  return [{ kind: "historyLost", loss: historyLoss(live.name), message: [...reasons, remedy].join(" ") }];
}
