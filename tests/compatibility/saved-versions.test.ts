import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { startServer } from "../support/local-server";
import { mustSucceed } from "../support/process";
import { createStack } from "../support/pulumi";
import { scratchFolder } from "../support/scratch";

// `npm run save:fixtures` adds a version. One that is saved is never edited.
const fixtures = join(__dirname, "fixtures");
const versions = readdirSync(fixtures).filter((name) => /^\d/.test(name));

test.each(versions)("the state and the data folder of version %s open unchanged, and evolve", async (version) => {
  const saved = (file: string) => readFileSync(join(fixtures, version, file), "utf8");
  const dir = scratchFolder();
  execFileSync("tar", ["-xzf", join(fixtures, version, "data.tar.gz"), "--no-same-owner", "-C", dir]);
  const server = await startServer({ dir });
  try {
    const files = {
      "Pulumi.prod.yaml": saved("Pulumi.prod.yaml"),
      // The server has another port each time.
      "state.json": saved("state.json").replace(/http:\/\/127\.0\.0\.1:\d+/g, server.url),
    };
    const stack = await createStack({ program: saved("index.js"), workspace: server, files });
    mustSucceed(await stack.run(["stack", "import", "--file", "state.json"]));
    mustSucceed(await stack.preview("--refresh", "--expect-no-changes"));

    mustSucceed(await stack.run(["up", "--yes", "--skip-preview"], { env: { EVOLVE: "1" } }));
    await server.workspace.ingest("events", [{ timestamp: "2026-01-03 00:00:00", path: "/", visit: "c" }]);
    const visits = await server.workspace.sql("SELECT visit FROM events ORDER BY visit");
    expect(visits).toEqual([{ visit: "a" }, { visit: "b" }, { visit: "c" }]);
    const { url, token } = await stack.outputs<{ url: string; token: string }>();
    const reply = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
    expect(await reply.json()).toMatchObject({ data: [{ path: "/", total: 3, salt_length: 6 }] });
    await stack.remove();
  } finally {
    await server.stop();
  }
});
