import type { ColumnModel } from "../../schema/model";
import { scanExpression, writeExpression } from "../syntax/column-expression";
import { typeProblem } from "../syntax/column-rules";
import { writeBlock } from "../syntax/indentation";
import type { Refuse } from "../syntax/source";

const BREAKS_BACKTICKS = /[`\s\x00-\x1f\x85]/;
const FUNCTIONS_FOR: Readonly<Record<string, string>> = { "{": "map()", "|": "concat()" };

function expression(part: string, sql: string, refuse: Refuse): string {
  const isType = part === "type";
  const written = writeExpression(sql, isType);
  const { end, problem } = scanExpression(written, 0, isType);
  const instead = FUNCTIONS_FOR[written[end] ?? ""];
  if (problem) refuse(`its ${part} cannot be written: ${problem}.${instead ? ` Use ${instead}.` : ""}`);
  else if (written === "" || end < written.length) refuse(`its ${part} is not one expression.`);
  else if (/--|[\r\n]/.test(written)) refuse(`its ${part} has "--" or a line break in a quoted name.`);
  return written;
}

function renderType({ type, default: value }: ColumnModel, refuse: Refuse): string | undefined {
  if (type === "" && value !== undefined) return undefined;
  const written = expression("type", type, refuse);
  const problem = typeProblem(written);
  if (problem) refuse(problem);
  return written;
}

function renderColumn(column: ColumnModel, refuse: Refuse): string {
  const { name, jsonPath, codec } = column;
  if (name === "" || name === "INDEX" || BREAKS_BACKTICKS.test(name) || /--|\\|^json:/.test(name)) {
    refuse('a datafile cannot hold this name. It may not be INDEX, nor have a space, a backtick, a backslash or "--".');
  }
  if (jsonPath !== undefined && (jsonPath === "" || BREAKS_BACKTICKS.test(jsonPath))) {
    refuse("its JSONPath is empty, or has a space or a backtick, which a datafile cannot hold.");
  }
  const parts = [
    `\`${name}\``,
    renderType(column, refuse),
    jsonPath === undefined ? undefined : `\`json:${jsonPath}\``,
    column.default === undefined ? undefined : `DEFAULT ${expression("default", column.default, refuse)}`,
    codec === undefined ? undefined : `CODEC${expression("codec", `(${codec})`, refuse)}`,
  ];
  return parts.filter((part) => part !== undefined).join(" ");
}

/** The `SCHEMA` block. */
export function renderColumns(columns: readonly ColumnModel[], refuse: Refuse): string {
  const lines = columns.map((column, index) => {
    const line = renderColumn(column, (reason) => refuse(`column ${JSON.stringify(column.name)}: ${reason}`));
    return index < columns.length - 1 ? `${line},` : line;
  });
  return writeBlock("SCHEMA", lines);
}
