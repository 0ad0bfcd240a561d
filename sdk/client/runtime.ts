import { refuse } from "./tinybird-error";

/** The part of a request that the client sets. */
export interface Outgoing {
  method: string;
  headers: Record<string, string>;
  body?: string | Uint8Array<ArrayBuffer> | FormData;
  signal: AbortSignal;
  redirect: "manual";
}

/** The part of a `Response` that the client reads. Only `fetch` gives a `body`. */
export interface Reply {
  status: number;
  headers: Pick<Headers, "get">;
  body?: ReadableStream<Uint8Array<ArrayBuffer>> | null;
  text(): Promise<string>;
}

/** What the client needs from its host. */
export interface Runtime {
  /** Sends a request whose reply is read whole. */
  send(url: string, request: Outgoing): Promise<Reply>;
  gzip(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array<ArrayBuffer>> | undefined;
  openFile(path: string): Promise<Blob>;
}

/** Web standards only. The package's Node entry point puts Node's own means in their place. */
export const runtime: Runtime = {
  send: (url, request) => fetch(url, request),
  gzip: (bytes) =>
    globalThis.CompressionStream &&
    new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip")))
      .arrayBuffer()
      .then((buffer) => new Uint8Array(buffer)),
  openFile: () => refuse("Pass file as a Blob"),
};

/** Resolves after `milliseconds`, or as soon as the signal aborts. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener("abort", wake);
  });
}
