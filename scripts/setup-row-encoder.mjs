// Installs the package that holds Tinybird's own JSON row encoder into the cache, for the test that compares against it.
// It cannot share an environment with `tb`, which pins an older package of the same module name.
// Prints the folder to put on Python's path as the last line of standard output.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fillCache, TO_STDERR } from "./lib/fill-cache.mjs";
import { cachePath, root } from "./lib/paths.mjs";

const VERSION = "2.5.4";
const folder = cachePath(`tinybird-toolset-${VERSION}`);

if (!existsSync(folder)) {
  const tools = execFileSync(process.execPath, [join(root, "scripts", "setup-tb.mjs")], { encoding: "utf8" }).trim();
  const install = ["-m", "pip", "install", "--quiet", `tinybird-toolset==${VERSION}`, "--target"];
  fillCache(folder, (work) => execFileSync(join(tools, "python"), [...install, work], TO_STDERR));
}
console.log(folder);
