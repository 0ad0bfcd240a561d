import { readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";

const PAGE = new URL("../docs/benchmarks.md", import.meta.url);
const RESULTS = /(?<=<!-- results -->\n)[^]*(?=<!-- end of results -->)/;
const HEADER = [
  "| Work | Beside | Ours | Theirs | Ratio | Target | Note |",
  "| --- | --- | --: | --: | --: | --- | --- |",
];

export const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}`;

/** Targets are for the ratio, or for our own figure in a row that has nothing beside it. */
export function meetsTarget({ ratio, ours, atMost = Infinity, atLeast = -Infinity }) {
  return (ratio ?? ours) <= atMost && (ratio ?? ours) >= atLeast;
}

function formatFigure(value, unit = "") {
  if (value === undefined) return "";
  if (unit === "ms" && value >= 1000) return formatFigure(value / 1000, "s");
  return `${value.toLocaleString("en-US", { maximumSignificantDigits: 3 })} ${unit}`.trim();
}

function formatTarget(row, quick) {
  const bound = row.atMost ?? row.atLeast;
  if (bound === undefined) return "";
  const figure = row.ratio === undefined ? formatFigure(bound, row.unit) : `${bound}x`;
  const verdict = quick ? "" : meetsTarget(row) ? ": met" : ": MISSED";
  return `${row.atMost === undefined ? "at least" : "at most"} ${figure}${verdict}`;
}

function formatRow(row, quick) {
  const { name, beside = "", ours, theirs, unit, ratio, note = "" } = row;
  const figures = [
    formatFigure(ours, unit),
    formatFigure(theirs, unit),
    ratio === undefined ? "" : `${ratio.toFixed(2)}x`,
  ];
  return `| ${[name, beside, ...figures, formatTarget(row, quick), note].join(" | ")} |`;
}

const tableOf = (lines) => [`Measured on ${machine}.`, "", ...HEADER, ...lines].join("\n");

/** The rows as a Markdown table. Quick runs get no verdict on their targets. */
export function formatResults(rows, quick) {
  return tableOf(rows.map((row) => formatRow(row, quick)));
}

/** Writes the rows into docs/benchmarks.md, each in the place of the row of its name, if there is one. */
export function saveResults(rows) {
  const page = readFileSync(PAGE, "utf8");
  const saved = RESULTS.exec(page)[0]
    .split("\n")
    .filter((line) => line.startsWith("| ") && !HEADER.includes(line));
  const byName = new Map(
    [...saved, ...rows.map((row) => formatRow(row, false))].map((line) => [line.split(" | ")[0], line]),
  );
  writeFileSync(
    PAGE,
    page.replace(RESULTS, () => `\n${tableOf([...byName.values()])}\n\n`),
  );
}
