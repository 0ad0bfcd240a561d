import { chmodSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { root, start } from "../support/process";
import { scratchFolder } from "../support/scratch";

function setUp(PATH: string, HOME: string) {
  const script = join(root, "scripts", "setup-pulumi.mjs");
  return start(process.execPath, [script, "--no-download"], { env: { PATH, HOME } }).done;
}

function folderWith(name: string, script: string) {
  const folder = scratchFolder({ [name]: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, name), 0o755);
  return folder;
}

test("a Pulumi on PATH is used as it is", async () => {
  const folder = folderWith("pulumi", "");
  expect(await setUp(folder, scratchFolder())).toMatchObject({ code: 0, output: `${folder}\n` });
  expect(readdirSync(folder)).toEqual(["pulumi"]);
});

test("where Pulumi cannot be had, the message says how to install it", async () => {
  const { code, stdout, stderr } = await setUp(scratchFolder(), scratchFolder());
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toMatch(/Go is not installed\nInstall it as https:\/\/www\.pulumi\.com/);
});

test("a build announces its cost, and one that fails leaves nothing in the cache", async () => {
  const home = scratchFolder();
  const { code, stderr } = await setUp(folderWith("go", "echo 'no space left' >&2; exit 1"), home);
  expect(code).toBe(1);
  expect(stderr).toMatch(/about 6 minutes[^]*A build from the Go module: no space left/);
  expect(readdirSync(join(home, ".cache", "pulumi-tinybird"))).toEqual([]);
});
