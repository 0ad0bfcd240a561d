import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { formatProblem, UserError } from "../../sdk/schema/user-error";
import { findDatafiles } from "../init/find-datafiles";
import { readProject } from "../load-project";
import { note, print, style, warn } from "../output";
import { reportError } from "../report-error";
import type { TargetOptions } from "../target/target-options";
import { devTarget } from "./dev-target";
import { openLedger } from "./ledger";
import { rebuild } from "./rebuild";
import { watchSources } from "./watch-sources";

export interface DevOptions extends TargetOptions {
  readonly branch?: string;
  readonly once?: boolean;
}

/** What `init` writes, else what it would find. */
function defaultSources(): string[] {
  const definitions = ["analytics.ts", "analytics.js"].find((file) => existsSync(file));
  const sources = definitions === undefined ? findDatafiles(".") : [definitions];
  if (sources.length > 0) return sources;
  throw new UserError("There is no analytics.ts and no datafile here. Name what to build: pulumi-tinybird dev <file>");
}

/** Builds, and unless `once` is set, builds again on every save. While watching, a failure is only printed. */
export async function runDev(given: readonly string[], options: DevOptions): Promise<void> {
  const sources = given.length > 0 ? [...given] : defaultSources();
  const { api, id, description } = await devTarget(options);
  const ledger = openLedger([api.host, id, ...sources.map((source) => resolve(source)).sort()]);
  let filesRead: readonly string[] = [];
  note(`Building ${sources.join(", ")} on ${description}`);

  async function buildOnce(): Promise<void> {
    const started = Date.now();
    const { project, files, datafiles } = await readProject(sources);
    filesRead = files;
    for (const warning of datafiles.warnings) warn(formatProblem(warning));
    const changed = await rebuild(api, project, ledger);
    print(changed ? `Built in ${((Date.now() - started) / 1000).toFixed(1)} s` : "No changes");
  }

  if (options.once) return buildOnce();
  await watchSources(sources, async () => {
    await buildOnce().catch(reportError);
    note(style.dim("Watching for changes. Press Ctrl+C to stop."));
    return filesRead;
  });
}
