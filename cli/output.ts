import colors from "picocolors";

/** Colours for a terminal. Each does nothing under `NO_COLOR`, or when the output is piped. */
export const style = colors.createColors(wantsColor(process.env, process.stdout.isTTY));

/** `NO_COLOR` wins over `FORCE_COLOR`; with neither, only a terminal gets colour. */
export function wantsColor(env: NodeJS.ProcessEnv, isTerminal: boolean | undefined): boolean {
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== "0";
  return isTerminal === true && env.TERM !== "dumb";
}

/** A line of a command's result, on standard output. */
export function print(text = ""): void {
  process.stdout.write(`${text}\n`);
}

/** A command's result as JSON. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** A line of progress, on standard error, so that the result can be piped. */
export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** A warning, on standard error. */
export function warn(text: string): void {
  note(`${style.yellow("warning:")} ${text}`);
}

/** Rows as aligned columns. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = (rows[0] ?? []).map((_, column) => widthOf(column));
  const line = (row: readonly string[]): string => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

/** The examples that end a command's help: `.addHelpText("after", examples("info --json"))`. */
export function examples(...commands: readonly string[]): string {
  return ["", "Examples:", ...commands.map((command) => `  $ pulumi-tinybird ${command}`)].join("\n");
}
