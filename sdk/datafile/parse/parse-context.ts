import type { Place, Report } from "../syntax/source";

/** What the readers of the three kinds of file share. */
export interface ParseContext {
  readonly name: string;
  /** Where to report what the file lacks. */
  readonly start: Place;
  readonly report: Report;
  /** Told where each node's SQL starts. */
  readonly onNode?: (name: string, place: Place) => void;
}
