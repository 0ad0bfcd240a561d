import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type Fault, type FaultProxy, startProxy } from "../support/fault-proxy";

// The fault tests prove nothing unless each fault happens on the side of the server that it claims.
let served = 0;
let proxy: FaultProxy;
const target = createServer((request, response) => {
  served++;
  request.pipe(response);
});

beforeAll(async () => {
  await once(target.listen(0, "127.0.0.1"), "listening");
  proxy = await startProxy(`http://127.0.0.1:${(target.address() as AddressInfo).port}`);
});
afterAll(async () => {
  await proxy.close();
  target.close();
});

test.each<[Fault | undefined, string, number]>([
  [undefined, "200 hello", 1],
  [{ status: 429, body: "wait" }, "429 wait", 0],
  [{ status: 500, body: "lost", after: true }, "500 lost", 1],
  ["reset-before", "reset", 0],
  ["reset-after", "reset", 1],
])("with the fault %j the client sees %j, and the server %i requests", async (fault, seen, requests) => {
  served = 0;
  proxy.intercept(() => fault);
  const outcome = await fetch(`${proxy.url}/v1/deploy?check=true`, { method: "POST", body: "hello" }).then(
    async (reply) => `${reply.status} ${await reply.text()}`,
    () => "reset",
  );
  expect([outcome, served]).toEqual([seen, requests]);
  expect(proxy.log.at(-1)).toEqual({ method: "POST", path: "/v1/deploy", query: { check: "true" } });
});
