import { once } from "node:events";
import { Agent, createServer, type IncomingHttpHeaders, type IncomingMessage, request } from "node:http";
import type { ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

export interface LoggedRequest {
  method: string;
  path: string;
  query: Record<string, string>;
}

export interface InterceptedRequest extends LoggedRequest {
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** An answer in place of the server's. With `after`, the server gets the request first. An object is sent as JSON. */
export interface ForgedReply {
  status: number;
  headers?: Record<string, string>;
  body?: string | object;
  after?: boolean;
}

/** Work that holds the request up: before the server gets it, or after the server acted and before the reply. */
export interface Pause {
  before?(): Promise<unknown> | void;
  after?(): Promise<unknown> | void;
}

export type Fault = ForgedReply | Pause | "reset-before" | "reset-after";

/** `index` is the request's position in `log`. */
export type Interceptor = (request: InterceptedRequest, index: number) => Fault | undefined;

export interface FaultProxy {
  url: string;
  /** Every request, in order of arrival. Empty it with `log.length = 0`. */
  log: LoggedRequest[];
  /** Added to each request. */
  delayMs: number;
  /** Replaces the interceptor; with no argument, requests pass again. */
  intercept(interceptor?: Interceptor): void;
  close(): Promise<void>;
}

interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer | string;
}

function forge({ status, headers, body = { error: `Injected ${status}` } }: ForgedReply): Reply {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  return { status, headers: { "content-type": "application/json", ...headers }, body: text };
}

/** The reply that the client gets, or undefined for a reset. */
async function applyFault(fault: Fault | undefined, forward: () => Promise<Reply>): Promise<Reply | undefined> {
  if (fault === undefined) return forward();
  if (fault === "reset-before") return undefined;
  if (fault === "reset-after") return forward().then(() => undefined);
  if ("status" in fault) return fault.after ? forward().then(() => forge(fault)) : forge(fault);
  await fault.before?.();
  const reply = await forward();
  await fault.after?.();
  return reply;
}

/** A reverse proxy on loopback that logs requests, and can delay, fail or reset each of them. */
export async function startProxy(targetUrl: string): Promise<FaultProxy> {
  const agent = new Agent();
  let interceptor: Interceptor | undefined;

  async function forward({ url, method, headers }: IncomingMessage, body: Buffer): Promise<Reply> {
    const { hostname, port } = new URL(targetUrl);
    const outgoing = request({ hostname, port, path: url, method, headers, agent }).end(body);
    const [reply] = (await once(outgoing, "response")) as [IncomingMessage];
    return { status: reply.statusCode ?? 502, headers: reply.headers, body: await buffer(reply) };
  }

  async function handle(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await buffer(incoming);
    const { pathname, searchParams } = new URL(incoming.url ?? "/", proxy.url);
    const entry = { method: incoming.method ?? "GET", path: pathname, query: Object.fromEntries(searchParams) };
    const index = proxy.log.push(entry) - 1;
    const fault = interceptor?.({ ...entry, headers: incoming.headers, body }, index);
    if (proxy.delayMs > 0) await sleep(proxy.delayMs);
    const reply = await applyFault(fault, () => forward(incoming, body));
    if (reply === undefined) incoming.socket.resetAndDestroy();
    else response.writeHead(reply.status, reply.headers).end(reply.body);
  }

  // A server that is down, or a client that was killed, ends the connection as it would without a proxy.
  const server = createServer((incoming, response) => void handle(incoming, response).catch(() => response.destroy()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const proxy: FaultProxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    log: [],
    delayMs: 0,
    intercept: (next) => void (interceptor = next),
    async close() {
      agent.destroy();
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
  return proxy;
}
