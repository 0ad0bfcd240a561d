import type { Problem } from "../../schema/user-error";
import { reportTo } from "../parse/problem-list";
import type { Report } from "../syntax/source";

const MAX_NOTES_PER_FILE = 500;

/** What there is to say about one file. */
export class Notes {
  readonly conversions: Problem[] = [];
  readonly warnings: Problem[] = [];
  readonly problems: Problem[] = [];
  /** Something was changed into its Forward form. */
  readonly convert: Report;
  /** Something needs a look, but the file loads. */
  readonly warn: Report;
  /** The file does not load. */
  readonly report: Report;

  constructor(resource: string) {
    this.convert = reportTo(this.conversions, resource, MAX_NOTES_PER_FILE);
    this.warn = reportTo(this.warnings, resource, MAX_NOTES_PER_FILE);
    this.report = reportTo(this.problems, resource);
  }
}
