import { setImmediate } from "node:timers/promises";

const MAX_BUSY_MS = 10;
const CONCURRENT_CHECKS = 4;
let lastBreath = performance.now();

/** Lets other requests be served in the middle of a long computation. */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < MAX_BUSY_MS) return;
  await setImmediate();
  lastBreath = performance.now();
}

/** Works on a few items at a time. After a failure it starts no more, and rejects once the others have ended. */
export async function inParallel<Item>(items: Iterable<Item>, work: (item: Item) => Promise<unknown>): Promise<void> {
  const queue = [...items].reverse();
  const failures: unknown[] = [];
  const worker = async (): Promise<void> => {
    for (let item = queue.pop(); item !== undefined && failures.length === 0; item = queue.pop()) {
      await work(item).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: CONCURRENT_CHECKS }, worker));
  if (failures.length > 0) throw failures[0];
}
