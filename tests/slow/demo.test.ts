import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { type Environment, mustSucceed, root, type Running, start } from "../support/process";
import { scratchFolder } from "../support/scratch";

jest.setTimeout(900_000);

let demo: Running;
let temporary: string;

function startDemo(env: Environment = {}) {
  temporary = scratchFolder();
  const own = { TMPDIR: temporary, NO_COLOR: "1", FORCE_COLOR: undefined, NODE_DISABLE_COMPILE_CACHE: "1" };
  demo = start(process.execPath, ["scripts/demo.mjs"], { cwd: root, env: { ...process.env, ...own, ...env } });
  return demo;
}

/** What a run has left behind. Its processes are told by the folder in their environment, which each inherits. */
function leftovers() {
  const listing = execFileSync("ps", process.platform === "darwin" ? ["-axwwE"] : ["axwwe"], { maxBuffer: 2 ** 28 });
  const processes = String(listing)
    .split("\n")
    .filter((line) => line.includes(`TMPDIR=${temporary}`));
  return {
    processes: processes.map((line) => line.slice(0, 200)),
    folders: readdirSync(temporary).filter((name) => name.startsWith("pulumi-tinybird")),
    config: existsSync(join(root, "Pulumi.local-demo.yaml")),
  };
}
const NOTHING = { processes: [], folders: [], config: false };

afterEach(() => {
  demo.signal("SIGTERM");
  return demo.done;
});

test("Ctrl-C in the middle of `pulumi up` leaves nothing behind", async () => {
  await startDemo().waitFor("tinybird:Deployment");
  expect(leftovers().processes.length).toBeGreaterThan(2);
  // A terminal interrupts the whole foreground process group.
  process.kill(-demo.pid, "SIGINT");
  expect((await demo.done).code).toBe(130);
  expect(leftovers()).toEqual(NOTHING);
});

test("the next run shows the whole story, and never uses the user's own account", async () => {
  const requests: unknown[] = [];
  const account = createServer((request, response) => {
    requests.push(request.url);
    response.writeHead(500).end();
  });
  await once(account.listen(0, "127.0.0.1").unref(), "listening");
  const url = `http://127.0.0.1:${(account.address() as AddressInfo).port}`;
  const credentials = { TINYBIRD_URL: url, TINYBIRD_TOKEN: "p.users", TB_HOST: url, TB_TOKEN: "p.users" };

  const result = await startDemo({ ...credentials, PULUMI_BACKEND_URL: url, PULUMI_STACK: "prod" }).done;
  account.close();
  const [, , created, queried, blocked, planned, applied, checked] = mustSucceed(result).split(/^\d\. /m);

  expect(created?.match(/tinybird:Datasource \S+ created/g)).toHaveLength(6);
  expect(created).toContain("Deployment 1 is live");
  expect(queried).toMatch(/successful_rows: \d{5}, quarantined_rows: 0[^]*\/pricing/);
  expect(blocked).toMatch(/error TB\d+: \d+ rows .*'sess_\d+'/);
  for (const line of [
    /analytics_events: REWRITE/,
    /~ session_id +Nullable\(String\) -> Nullable\(UUID\)/,
    /~ version -> tracker_version +renamed/,
    /\+ country +String/,
    /forward query \(generated\): SELECT/,
    /downstream: .*analytics_sessions_mv/,
  ]) {
    expect(planned).toMatch(line);
  }
  expect(applied).toMatch(/Deployment 2 is live/);
  expect(checked).toMatch(/Before: ([\d,]+ events in [\d,]+ sessions)\.\nAfter: +\1/);
  expect(checked).toContain("pulumi config set --secret tinybird:token");
  expect(result.output).not.toMatch(/\bp\.[\w-]{20}/);
  expect(requests).toEqual([]);
  expect(leftovers()).toEqual(NOTHING);
});
