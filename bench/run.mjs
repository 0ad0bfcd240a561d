// Runs the benchmarks and prints their rows as a Markdown table.
import { readdirSync, writeFileSync } from "node:fs";
import { Command, Option } from "commander";
import { compare } from "./measure.mjs";
import { formatResults, machine, meetsTarget, saveResults } from "./report.mjs";

const SUFFIX = ".bench.mjs";
const available = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

const command = new Command("npm run bench --")
  .argument("[names...]", `run only benchmarks whose name has one of these in it: ${available.join(", ")}`)
  .option("--quick", "small sizes and few runs: shows that the benchmarks work, and judges no target")
  .option("--json <file>", "also write the rows, with every sample, to this file")
  .addOption(new Option("--save", "write the rows into docs/benchmarks.md").conflicts("quick"))
  .option("--check", "exit with 1 when a target is missed")
  .parse();
const { quick = false, json, save, check } = command.opts();

const unknown = command.args.filter((filter) => !available.some((name) => name.includes(filter)));
if (unknown.length > 0)
  command.error(`No benchmark is called ${unknown.join(", ")}. There are: ${available.join(", ")}`);
const chosen = available.filter((name) => command.args.length === 0 || command.args.some((arg) => name.includes(arg)));

const rows = [];
for (const name of chosen) {
  console.error(`Running ${name}...`);
  try {
    const { default: benchmark } = await import(`./${name}${SUFFIX}`);
    const defaults = quick ? { runs: 1, warmups: 0 } : {};
    rows.push(...(await benchmark({ quick, compare: (options) => compare({ ...options, ...defaults }) })));
  } catch (error) {
    console.error(`${name} failed:`, error);
    process.exitCode = 1;
  }
}

console.log(`\n${formatResults(rows, quick)}`);
if (save) saveResults(rows);
if (json !== undefined) writeFileSync(json, `${JSON.stringify({ machine, quick, rows }, null, 2)}\n`);
if (check && !quick && !rows.every(meetsTarget)) process.exitCode = 1;
