import type { IncomingMessage } from "node:http";
import { promisify } from "node:util";
import { gunzip, inflate } from "node:zlib";
import { decompressZstd } from "../ingest/zstd";
import { HttpError, messageOf, notSupported } from "./http-error";

export const MEGABYTE = 1024 * 1024;
/** For routes that name no limit of their own. */
export const DEFAULT_BODY_LIMIT = 8 * MEGABYTE;

type Decoder = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer | Promise<Buffer>;

const DECODERS = new Map<string, Decoder>([
  ["gzip", promisify(gunzip)],
  ["x-gzip", promisify(gunzip)],
  ["deflate", promisify(inflate)],
  ["zstd", (bytes, { maxOutputLength }) => decompressZstd(bytes, maxOutputLength)],
]);

/** Reads and decompresses a request's body, and stops as soon as it is over the limit. */
export async function readBody(message: IncomingMessage, limit: number): Promise<Buffer> {
  const encoding = message.headers["content-encoding"]?.trim().toLowerCase() || "identity";
  const decode = DECODERS.get(encoding);
  if (!decode && encoding !== "identity") throw notSupported(`Content-Encoding ${encoding}`, "Use gzip or zstd.");
  if (Number(message.headers["content-length"]) > limit) throw tooLarge(limit);

  const body = await collect(message, limit);
  if (!decode || body.length === 0) return body;
  try {
    return await decode(body, { maxOutputLength: limit });
  } catch (error) {
    if (error instanceof HttpError) throw error;
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") throw tooLarge(limit);
    throw new HttpError(400, `The request body is not valid ${encoding}: ${messageOf(error)}`);
  }
}

/** Parses a `multipart/form-data` body. */
export async function parseMultipart(body: Buffer, contentType = ""): Promise<FormData> {
  if (!isMultipart(contentType)) throw new HttpError(400, "The request body must be multipart/form-data.");
  try {
    return await new Response(body as Uint8Array<ArrayBuffer>, { headers: { "content-type": contentType } }).formData();
  } catch {
    throw new HttpError(400, "The request body is not valid multipart/form-data.");
  }
}

export function isMultipart(contentType = ""): boolean {
  return contentType.toLowerCase().startsWith("multipart/form-data");
}

function collect(message: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const interrupted = (): void => reject(new HttpError(400, "The request ended before its body did."));
    if (message.destroyed) return interrupted();
    const chunks: Buffer[] = [];
    let size = 0;
    message.on("data", (chunk: Buffer) => {
      size += chunk.length;
      // The rest is read and thrown away, so that the client gets to see the refusal.
      if (size <= limit) chunks.push(chunk);
      else if (size - chunk.length <= limit) reject(tooLarge(limit));
    });
    message.on("end", () => resolve(Buffer.concat(chunks)));
    message.on("error", interrupted);
  });
}

function tooLarge(limit: number): HttpError {
  const size = limit >= MEGABYTE ? `${Math.round(limit / MEGABYTE)} MB` : `${limit} bytes`;
  return new HttpError(413, `The request body is over the limit of ${size}. Send it in smaller parts.`);
}
