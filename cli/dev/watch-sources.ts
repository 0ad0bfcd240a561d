import { once } from "node:events";
import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { watch } from "chokidar";
import { reportError } from "../report-error";

/** An editor's save, or a checkout, is several events. */
const SETTLE_MS = 100;
const RELEVANT = /\.(?:[cm]?[jt]sx?|json|sql|datasource|pipe|connection|incl)$/i;

/** The folder in which a source's files, and the files that it imports, are likely to appear. */
function folderOf(path: string): string {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? path : folderOf(dirname(path));
}

/**
 * Runs `work` now and after each change, never twice at once. It resolves to the files that it read, which are
 * watched too, wherever they are.
 */
export async function watchSources(sources: readonly string[], work: () => Promise<readonly string[]>): Promise<void> {
  const named = new Set(sources.map((source) => folderOf(resolve(source))));
  const watcher = watch([...named], {
    ignoreInitial: true,
    ignored(path, stats) {
      if (named.has(path)) return false;
      return /^(?:\.|node_modules$)/.test(basename(path)) || (stats?.isFile() === true && !RELEVANT.test(path));
    },
  });
  let queue = Promise.resolve();
  let waiting = false;
  let timer: NodeJS.Timeout | undefined;

  async function run(): Promise<void> {
    waiting = false;
    const unseen = (await work()).filter((path) => !named.has(path));
    for (const path of unseen) named.add(path);
    watcher.add(unseen);
  }
  function enqueue(): void {
    if (!waiting) queue = queue.then(run);
    waiting = true;
  }

  watcher.on("error", reportError).on("all", (event) => {
    if (event === "addDir") return;
    clearTimeout(timer);
    timer = setTimeout(enqueue, SETTLE_MS);
  });
  await once(watcher, "ready");
  enqueue();
}
