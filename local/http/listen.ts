import { createServer, STATUS_CODES, type RequestListener, type Server as HttpServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { UserError } from "../../sdk/schema/user-error";
import { HttpError, messageOf } from "./http-error";
import { urlTooLong } from "./request";

/** Longer than clients keep an idle connection, so that the server never closes one that is about to be used. */
const KEEP_ALIVE_MS = 75_000;

/** Starts an HTTP server, and gives the URL at which this machine reaches it. */
export async function listen(
  { host, port }: { readonly host: string; readonly port: number },
  listener: RequestListener,
): Promise<{ http: HttpServer; url: string }> {
  const http = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, listener).on("clientError", refuseMalformed);
  try {
    await new Promise<void>((resolve, reject) => http.once("error", reject).listen(port, host, resolve));
  } catch (error) {
    throw new UserError(
      (error as NodeJS.ErrnoException).code === "EADDRINUSE"
        ? `Port ${port} is in use, perhaps by another local server or by Tinybird Local. Stop it, or choose another port.`
        : `The server cannot listen on ${host} port ${port}: ${messageOf(error)}`,
    );
  }
  const name = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host.includes(":") ? `[${host}]` : host;
  return { http, url: `http://${name}:${(http.address() as AddressInfo).port}` };
}

/** Node would answer without a body, and clients expect an `error`. */
function refuseMalformed(error: NodeJS.ErrnoException, socket: Duplex): void {
  if (!socket.writable || error.code === "ECONNRESET") return void socket.destroy();
  const { status, message } =
    error.code === "HPE_HEADER_OVERFLOW" ? urlTooLong() : new HttpError(400, `Malformed request: ${error.message}`);
  const body = JSON.stringify({ error: message });
  const headers = ["connection: close", "content-type: application/json", `content-length: ${Buffer.byteLength(body)}`];
  socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...headers, "", body].join("\r\n"));
}
