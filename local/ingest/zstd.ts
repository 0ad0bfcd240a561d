import { HttpError, messageOf } from "../http/http-error";

/** Decompresses Zstandard, which Node 20 cannot. Stops with a 413 as soon as the result passes `limit` bytes. */
export function decompressZstd(bytes: Uint8Array, limit: number): Buffer {
  const { Decompress } = require("fzstd") as typeof import("fzstd");
  const chunks: Buffer[] = [];
  let size = 0;
  const stream = new Decompress((chunk) => {
    size += chunk.length;
    if (size > limit) throw new HttpError(413, `The body is larger than ${limit} bytes once decompressed.`);
    chunks.push(Buffer.from(chunk));
  });
  try {
    stream.push(bytes, true);
  } catch (error) {
    throw error instanceof HttpError ? error : new HttpError(400, `The body is not valid zstd: ${messageOf(error)}.`);
  }
  return Buffer.concat(chunks);
}
