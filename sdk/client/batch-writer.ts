import { encodeParams } from "./encode-params";
import { type DatasourceReference, encodeRow } from "./encode-row";
import type { IngestOptions, WriterOptions } from "./options";
import type { IngestResult } from "./results";
import { runtime, sleep } from "./runtime";
import { asTinybirdError, failure, refuse, type TinybirdError } from "./tinybird-error";
import { request, type Settings } from "./transport";

/** Well under the 10 MB that the smallest plan takes, whether Tinybird measures before or after decompression. */
const DEFAULT_BATCH_BYTES = 4e6;
const DEFAULT_FLUSH_INTERVAL = 1000;
/** Below this a request fits one packet anyway. */
const COMPRESS_ABOVE = 1024;
/** Text becomes bytes in this many parts a batch. Strings that die young cost the garbage collector nothing. */
const PARTS_PER_BATCH = 256;
const MOST_BYTES_PER_CHARACTER = 3;

/** Collects rows into batches and sends them in the background. */
export interface Writer<Row> {
  /** Adds a row. Await it: it waits while Tinybird is behind, which keeps memory bounded. */
  write(row: Row): Promise<void>;
  /** Sends what is buffered, and resolves with the counts since the last flush once Tinybird has answered for all. */
  flush(): Promise<IngestResult>;
  /** Flushes, and refuses later writes. */
  close(): Promise<IngestResult>;
}

interface Batcher {
  /** Returns a promise only when the caller must wait, so that a row costs none. */
  add(row: unknown): Promise<void> | undefined;
  flush(): Promise<IngestResult>;
  /** Sends nothing more, and rejects once the requests in flight have been counted. */
  stop(error: unknown): Promise<never>;
}

/** Throws unless every row was stored or the caller allows otherwise. */
export function checkQuarantine(name: string, result: IngestResult, allowed?: boolean): void {
  if (result.quarantined_rows && !allowed) {
    const message = `${result.quarantined_rows} quarantined: see SELECT * FROM ${name}_quarantine`;
    throw failure("quarantine", message, { result, mayHaveWritten: true });
  }
}

function createBatcher(settings: Settings<WriterOptions>, datasource: DatasourceReference): Batcher {
  const { maxBatchBytes = DEFAULT_BATCH_BYTES, flushInterval = DEFAULT_FLUSH_INTERVAL, concurrency = 1 } = settings;
  if (!(maxBatchBytes > 0 && concurrency >= 1)) refuse("maxBatchBytes and concurrency must be positive");
  const name = datasource._name;
  const path = `/v0/events?${encodeParams({ name, wait: settings.wait !== false })}`;
  /** The batches that have not been answered, oldest first. None of them rejects. */
  const pending: Promise<unknown>[] = [];
  let totals: IngestResult = { successful_rows: 0, quarantined_rows: 0 };
  /** The batch that is filling: its bytes so far, their count, and the rows since. */
  let buffer = new Uint8Array();
  let size = 0;
  let text = "";
  /** Buffers to fill again. Megabytes of new ones would set off a full garbage collection every few batches. */
  const spare: Uint8Array<ArrayBuffer>[] = [];
  let count = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let failed: TinybirdError | undefined;

  const fail = (cause: unknown): void => {
    const error = asTinybirdError(cause);
    (failed ??= error).mayHaveWritten ||= error.mayHaveWritten;
  };

  const send = async (bytes: Uint8Array<ArrayBuffer>, turn: unknown): Promise<void> => {
    // Compression starts now, while the batches ahead are on the wire.
    const gzipped = settings.compress !== false && bytes.length > COMPRESS_ABOVE && (await runtime.gzip(bytes));
    const headers = { "content-type": "application/x-ndjson", ...(gzipped && { "content-encoding": "gzip" }) };
    await turn;
    if (failed) return;
    try {
      const reply = await request<IngestResult>(settings, { path, headers, body: gzipped || bytes, writes: true });
      totals.successful_rows += reply.successful_rows ?? 0;
      totals.quarantined_rows += reply.quarantined_rows ?? 0;
      if (settings.onError) checkQuarantine(name, reply, settings.allowQuarantine);
    } catch (error) {
      if (!settings.onError) throw error;
      await settings.onError(asTinybirdError(error), new TextDecoder().decode(bytes));
    }
    // Otherwise `fetch` was given these very bytes, and may still hold them.
    if (gzipped) spare.push(new Uint8Array(bytes.buffer));
  };

  const dispatch = (): void => {
    timer = void clearTimeout(timer);
    if (size === 0) return;
    const sent = send(buffer.subarray(0, size), pending.at(-concurrency)).catch(fail);
    buffer = spare.pop() ?? new Uint8Array();
    size = 0;
    pending.push(Promise.all([sent, pending.at(-1)]).then(() => void pending.shift()));
  };

  /** Moves the text into the batch, or into the next one when it does not fit. Says whether a batch went out. */
  const pack = (): boolean => {
    const room = size + text.length * MOST_BYTES_PER_CHARACTER;
    if (room > buffer.length) {
      const filled = buffer;
      (buffer = new Uint8Array(room * 2)).set(filled);
    }
    const end = size + new TextEncoder().encodeInto(text, buffer.subarray(size)).written;
    const full = size > 0 && end > maxBatchBytes;
    if (full) {
      dispatch();
      pack();
    } else {
      size = end;
      text = "";
    }
    return full;
  };

  const dispatchAll = (): void => {
    pack();
    dispatch();
  };

  const settle = async (): Promise<void> => {
    await pending.at(-1);
    if (!failed) return;
    failed.mayHaveWritten ||= totals.successful_rows + totals.quarantined_rows > 0;
    throw Object.assign(failed, { result: totals });
  };

  /** Holds the producer until one batch at most is waiting behind those in flight. */
  const catchUp = async (): Promise<void> => {
    await pending.at(-2 - concurrency);
    // A producer that never waits would starve the sockets.
    await sleep(0);
    if (failed) await settle();
  };

  return {
    add(row) {
      if (failed) return settle();
      const line = encodeRow(row, count++, datasource, settings.validate);
      const full = text.length + line.length > maxBatchBytes / PARTS_PER_BATCH && pack();
      text += line;
      if (flushInterval) timer ??= setTimeout(dispatchAll, flushInterval);
      return full || pending.length > concurrency + 1 ? catchUp() : undefined;
    },
    async flush() {
      dispatchAll();
      await settle();
      const result = totals;
      totals = { successful_rows: 0, quarantined_rows: 0 };
      checkQuarantine(name, result, settings.allowQuarantine || !!settings.onError);
      return result;
    },
    stop(error) {
      fail(error);
      clearTimeout(timer);
      return settle() as Promise<never>;
    },
  };
}

export function createWriter(settings: Settings<WriterOptions>, datasource: DatasourceReference): Writer<unknown> {
  const { add, flush } = createBatcher(settings, datasource);
  let closed = false;
  return {
    write: async (row) => (closed ? refuse("The writer is closed") : add(row)),
    flush,
    close() {
      closed = true;
      return flush();
    },
  };
}

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

/** Sends any number of rows in bounded memory. */
export async function ingestRows(
  settings: Settings<IngestOptions>,
  datasource: DatasourceReference,
  rows: Rows<unknown>,
): Promise<IngestResult> {
  const { add, flush, stop } = createBatcher(settings, datasource);
  try {
    if (Symbol.asyncIterator in rows) for await (const row of rows) await add(row);
    else {
      // A list can be checked whole, so that a bad row near its end does not leave the start of it stored.
      const { validate } = settings;
      if (validate && Array.isArray(rows)) rows.forEach((row, index) => encodeRow(row, index, datasource, validate));
      for (const row of rows) {
        const room = add(row);
        if (room) await room;
      }
    }
  } catch (error) {
    return stop(error);
  }
  return flush();
}
