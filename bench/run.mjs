// Runs the benchmarks and prints their rows as a Markdown table.
import { readdirSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { Command } from "commander";
import { compare } from "./measure.mjs";

const SUFFIX = ".bench.mjs";
const available = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

const command = new Command("npm run bench --")
  .argument("[names...]", `run only benchmarks whose name has one of these in it: ${available.join(", ")}`)
  .option("--quick", "small sizes and few runs: shows that the benchmarks work, and judges no target")
  .option("--json <file>", "also write the rows, with every sample, to this file")
  .option("--check", "exit with 1 when a target is missed")
  .parse();
const { quick = false, json, check } = command.opts();

const unknown = command.args.filter((filter) => !available.some((name) => name.includes(filter)));
if (unknown.length > 0)
  command.error(`No benchmark is called ${unknown.join(", ")}. There are: ${available.join(", ")}`);
const chosen = available.filter((name) => command.args.length === 0 || command.args.some((arg) => name.includes(arg)));

/** Targets are for the ratio, or for our own figure in a row that has nothing beside it. */
function meetsTarget({ ratio, ours, atMost = Infinity, atLeast = -Infinity }) {
  return (ratio ?? ours) <= atMost && (ratio ?? ours) >= atLeast;
}

function formatFigure(value, unit = "") {
  if (value === undefined) return "";
  if (unit === "ms" && value >= 1000) return formatFigure(value / 1000, "s");
  return `${value.toLocaleString("en-US", { maximumSignificantDigits: 3 })} ${unit}`.trim();
}

function formatTarget(row) {
  const bound = row.atMost ?? row.atLeast;
  if (bound === undefined) return "";
  const figure = row.ratio === undefined ? formatFigure(bound, row.unit) : `${bound}x`;
  const verdict = quick ? "" : meetsTarget(row) ? ": met" : ": MISSED";
  return `${row.atMost === undefined ? "at least" : "at most"} ${figure}${verdict}`;
}

function formatRow(row) {
  const { name, beside = "", ours, theirs, unit, ratio, note = "" } = row;
  const figures = [
    formatFigure(ours, unit),
    formatFigure(theirs, unit),
    ratio === undefined ? "" : `${ratio.toFixed(2)}x`,
  ];
  return `| ${[name, beside, ...figures, formatTarget(row), note].join(" | ")} |`;
}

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

const machine = `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}`;
console.log(`\n${machine}${quick ? " (quick: these figures mean nothing)" : ""}\n`);
console.log("| Work | Beside | Ours | Theirs | Ratio | Target | Note |\n| --- | --- | --: | --: | --: | --- | --- |");
console.log(rows.map(formatRow).join("\n"));
if (json !== undefined) writeFileSync(json, `${JSON.stringify({ machine, quick, rows }, null, 2)}\n`);
if (check && !quick && !rows.every(meetsTarget)) process.exitCode = 1;
