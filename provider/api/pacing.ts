import { setTimeout as sleep } from "node:timers/promises";

const LONGEST_PAUSE_MS = 5000;
const GROWTH = 1.5;

/** A pause that grows each time it is taken, so that short jobs end quickly and long ones cost few requests. */
export function growingPause(firstMs: number): () => Promise<void> {
  let next = firstMs;
  return async () => {
    // The jitter keeps two clients that collided once from colliding again.
    await sleep(next * (0.75 + Math.random() / 2));
    next = Math.min(next * GROWTH, LONGEST_PAUSE_MS);
  };
}

export type Limiter = <T>(task: () => Promise<T>) => Promise<T>;

/** Runs at most `width` tasks at once, in the order they came. */
export function limitTo(width: number): Limiter {
  const waiting: (() => void)[] = [];
  let free = width;
  return async (task) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

/** `45s`, `12m 5s`, `3h 20m` */
export function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
  const hours = Math.floor(seconds / 3600);
  return hours < 48 ? `${hours}h ${Math.floor(seconds / 60) % 60}m` : `${Math.floor(hours / 24)} days`;
}

/** Tinybird's timestamps are UTC with no zone. NaN when there is none. */
export function parseTimestamp(text: string | null | undefined): number {
  return text ? Date.parse(text.replace(" ", "T") + (/(?:Z|[+-]\d\d:\d\d)$/.test(text) ? "" : "Z")) : NaN;
}
