import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Environment, mustSucceed, root, start } from "../support/process";
import { type Files, scratchFolder } from "../support/scratch";

export type Manager = "npm" | "pnpm";

/** Package managers keep the developer's registry settings, but not what `npm run` says about this checkout. */
const managerEnvironment: Environment = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|npm_config_local_prefix|INIT_CWD)/.test(name)),
);

/** Runs a program that has to succeed, and resolves to its standard output. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  return mustSucceed(await start(command, args, { cwd, env: managerEnvironment }).done);
}

/** A Git repository with the checkout's files as they are now, and nothing built. Resolves to its URL. */
export async function gitRepository(): Promise<string> {
  const folder = scratchFolder();
  const files = await run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0")) {
    if (file !== "" && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  }
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  await run(folder, "git", "init", "--quiet");
  await run(folder, "git", "add", "--all");
  await run(folder, "git", ...identity, "commit", "--quiet", "--no-verify", "--message", "Snapshot");
  return `git+${pathToFileURL(folder).href}`;
}

/** The path of what `npm pack` makes. */
export async function tarball(): Promise<string> {
  const folder = scratchFolder();
  await run(root, "npm", "pack", "--silent", "--pack-destination", folder);
  return join(folder, String(readdirSync(folder)[0]));
}

export interface InstallOptions {
  manager?: Manager;
  type?: "commonjs" | "module";
  files?: Files;
}

/** A new package outside the checkout, with these dependencies really installed. */
export async function install(packages: string[], options: InstallOptions = {}): Promise<string> {
  const { manager = "npm", type = "commonjs", files } = options;
  const folder = scratchFolder({ "package.json": JSON.stringify({ name: "app", private: true, type }), ...files });
  if (manager === "npm")
    await run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages);
  else await run(folder, join(root, "node_modules", ".bin", "pnpm"), "add", "--prefer-offline", ...packages);
  return folder;
}
