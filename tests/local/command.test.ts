import { execSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { runCli, startCli } from "../support/cli";
import { bareEnvironment, root, start } from "../support/process";
import { scratchFolder } from "../support/scratch";

test("prints its URL and a command for the token, refuses a busy port, and cleans up when stopped", async () => {
  const cwd = scratchFolder();
  const temporary = scratchFolder();
  const server = startCli(["local", "--port", "0"], { cwd, env: { TMPDIR: temporary } });
  try {
    await server.waitFor("Ctrl-C");
    const [, url = "", port = ""] = /ready at (http:\/\/127\.0\.0\.1:(\d+))/.exec(server.output()) ?? [];
    const exports = server.output().match(/export .*/g) ?? [];
    const token = execSync(`${exports.join("\n")}\necho "$TINYBIRD_TOKEN"`, { encoding: "utf8" }).trim();
    expect((await fetch(`${url}/v1/workspace?token=${token}`)).status).toBe(200);
    expect(server.output()).not.toContain(token);

    const second = await runCli(["local", "--port", port], { cwd });
    expect([second.code, second.output]).toEqual([1, expect.stringMatching(/^[^\n]*Port \d+ is in use[^\n]*\n$/)]);

    server.signal("SIGINT");
    expect((await server.done).code).toBe(0);
    expect(readdirSync(temporary)).toEqual([]);
  } finally {
    await server.kill();
  }
});

test("without chdb it says how to add it", async () => {
  const cwd = scratchFolder();
  for (const entry of ["package.json", "bin", "dist"]) cpSync(join(root, entry), join(cwd, entry), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  for (const name of readdirSync(join(root, "node_modules")).filter((each) => !each.includes("chdb"))) {
    symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
  }
  const program = ["bin/pulumi-tinybird.js", "local", "--port", "0"];
  const { code, output } = await start(process.execPath, program, { cwd, env: bareEnvironment(cwd) }).done;
  expect([code, output]).toEqual([1, expect.stringContaining("npm install --save-dev chdb")]);
});
