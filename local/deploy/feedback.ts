import type { ResourceKind } from "../../sdk/schema/model";
import { keyOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import { EngineError } from "../engine/engine-error";
import { withoutTableNames } from "../engine/table-names";
import { HttpError } from "../http/http-error";

export interface Subject {
  readonly kind: ResourceKind;
  readonly name: string;
  /** The file's name in the request. */
  readonly path?: string;
}

export interface Remark {
  readonly level: "ERROR" | "WARNING" | "INFO";
  /** Absent when it is about the deployment as a whole. */
  readonly subject?: Subject;
  readonly message: string;
}

/** Collects what the server has to say about a project, so that all problems are reported at once. */
export class Feedback {
  readonly remarks: Remark[] = [];

  get failed(): boolean {
    return this.remarks.some(({ level }) => level === "ERROR");
  }

  error(subject: Subject | undefined, message: string): void {
    this.add("ERROR", subject, message);
  }

  warn(subject: Subject | undefined, message: string): void {
    this.add("WARNING", subject, message);
  }

  /** Runs a check, and records its refusal as an error. Undefined when it refused. */
  async attempt<Result>(subject: Subject, check: () => Result | Promise<Result>): Promise<Result | undefined> {
    try {
      return await check();
    } catch (error) {
      for (const message of refusalMessages(error)) this.error(subject, message);
      return undefined;
    }
  }

  private add(level: Remark["level"], subject: Subject | undefined, message: string): void {
    this.remarks.push({
      level,
      message,
      subject: subject && { kind: subject.kind, name: subject.name, path: subject.path },
    });
  }
}

function refusalMessages(error: unknown): string[] {
  if (error instanceof EngineError || error instanceof HttpError) return [withoutTableNames(error.message)];
  if (!(error instanceof UserError)) throw error;
  return error.problems.map(({ line, message }) => (line === undefined ? message : `Line ${line}: ${message}`));
}

/** The `feedback` of a reply. */
export function feedbackToJson(remarks: readonly Remark[]): object[] {
  const label = (subject: Subject): string =>
    `${subject.kind.charAt(0).toUpperCase()}${subject.kind.slice(1)} ${keyOf(subject)}`;
  return remarks.map(({ level, subject, message }) => ({ resource: subject ? label(subject) : null, level, message }));
}

/** The `errors` of a reply. */
export function errorsToJson(remarks: readonly Remark[]): object[] {
  return remarks
    .filter(({ level }) => level === "ERROR")
    .map(({ subject, message }) => ({ ...(subject && { filename: subject.path ?? keyOf(subject) }), error: message }));
}

/** The errors, one to a line. */
export function describeErrors(remarks: readonly Remark[]): string {
  const errors = remarks.filter(({ level }) => level === "ERROR");
  return errors.map(({ subject, message }) => (subject ? `${keyOf(subject)}: ${message}` : message)).join("\n");
}
