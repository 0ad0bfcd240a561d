/** One thing wrong with the user's input. */
export interface Problem {
  /** `datasource "events"` */
  readonly resource?: string;
  readonly file?: string;
  /** Counted from 1. */
  readonly line?: number;
  /** What is wrong, where in the resource, and the fix. */
  readonly message: string;
}

/** `events.datasource:3: datasource "events": ...` */
export function formatProblem({ resource, file, line, message }: Problem): string {
  const place = file === undefined ? line && `line ${line}` : line === undefined ? file : `${file}:${line}`;
  return [place, resource, message].filter(Boolean).join(": ");
}

/** A mistake that the user can fix. It is shown as its message alone, never with a stack trace. */
export class UserError extends Error {
  override readonly name: string = "UserError";
  readonly problems: readonly Problem[];

  constructor(problems: string | readonly Problem[]) {
    const list = typeof problems === "string" ? [{ message: problems }] : problems;
    const lines = list.map(formatProblem);
    super(lines.length === 1 ? lines[0] : [`${lines.length} problems:`, ...lines].join("\n  - "));
    this.problems = list;
  }
}
