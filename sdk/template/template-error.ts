import type { JsonValue } from "../schema/model";
import { UserError } from "../schema/user-error";

/** `raised` comes from `error()` or `custom_error()`; `missing` is a parameter with no value and no default. */
export type TemplateFailureKind = "syntax" | "value" | "missing" | "limit" | "raised";

export interface TemplateFailure {
  readonly kind: TemplateFailureKind;
  readonly reason: string;
  /** Counted from 1, in the node's SQL. */
  readonly line?: number;
  readonly pipe?: string;
  readonly node?: string;
  /** What `custom_error()` answers with. */
  readonly response?: { readonly status: number; readonly body: JsonValue };
}

/** A template that cannot be parsed, or cannot be rendered with the parameters given. */
export class TemplateError extends UserError {
  constructor(readonly failure: TemplateFailure) {
    const { reason, line, pipe, node } = failure;
    const place = line === undefined ? `node "${node}"` : `node "${node}", line ${line}`;
    super([
      pipe === undefined ? { line, message: reason } : { resource: `pipe "${pipe}"`, message: `${place}: ${reason}` },
    ]);
  }
}

/** Stops parsing or rendering. The tag in hand adds the line. */
export function fail(reason: string, kind: TemplateFailureKind = "value"): never {
  throw new TemplateError({ kind, reason });
}

/** Runs `action`, and gives a failure the parts of `place` that it lacks. */
export function located<T>(place: Pick<TemplateFailure, "line" | "pipe" | "node">, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof TemplateError ? new TemplateError({ ...place, ...error.failure }) : error;
  }
}
