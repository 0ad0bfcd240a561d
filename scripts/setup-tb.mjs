// Installs Tinybird's own CLI from PyPI into a cached virtual environment, for the tests that compare against it.
// Prints the folder that holds `tb` and `python` as the last line of standard output.
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachePath } from "./lib/paths.mjs";

const VERSION = "5.0.3";

const environment = cachePath(`tb-${VERSION}`);
const folder = join(environment, "bin");
// A virtual environment cannot be renamed into place, so a marker tells a finished one from an interrupted one.
const marker = join(environment, "complete");

if (!existsSync(marker)) {
  console.error(`Installing tb ${VERSION} into ${environment}`);
  const stdio = ["ignore", process.stderr, process.stderr];
  try {
    execFileSync("python3", ["-m", "venv", "--clear", environment], { stdio });
    execFileSync(join(folder, "python"), ["-m", "pip", "install", "--quiet", `tinybird==${VERSION}`], { stdio });
  } catch (error) {
    console.error(`${error.message}\ntb needs Python 3.11 to 3.13 with its venv module, as \`python3\`.`);
    process.exit(1);
  }
  writeFileSync(marker, "");
}
console.log(folder);
