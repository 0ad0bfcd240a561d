import type { FindingKind } from "../codes";
import type { Finding } from "../plan-types";

/** A question that the rows can answer: how many are affected? */
export interface Evidence {
  /** Names the answer in the probe's result. It is the same each time a change is planned. */
  readonly id: string;
  /** An aggregate over the live table. */
  readonly count: string;
  /** An aggregate that gives one affected value, as text. */
  readonly sample?: string;
  /** Words the answer, given `37 rows` and ` (such as 'abc')`. */
  readonly found: (rows: string, suchAs: string) => string;
}

/** Something that a change may do to the rows. */
export interface Risk {
  readonly kind: FindingKind;
  /** The `allowDataLoss` entry that accepts it. Absent when it is no loss, but a failed deployment. */
  readonly loss?: string;
  /** What to say while the rows have not been counted. Absent when only a count would raise it. */
  readonly message?: string;
  readonly evidence?: Evidence;
  /** What to say when the count is 0. */
  readonly clean?: string;
}

/** What a part of a change may do to the rows, and what there is to say about it in any case. */
export interface Review {
  readonly risks?: readonly Risk[];
  readonly findings?: readonly Finding[];
}

/** Counts the rows that meet a condition, and samples a value from them. */
export function rowsWhere(condition: string, value?: string): Pick<Evidence, "count" | "sample"> {
  return {
    count: `countIf(${condition})`,
    sample: value && `anyIf(ifNull(substringUTF8(toString(${value}), 1, 60), 'NULL'), ${condition})`,
  };
}

/** The loss of every row of a datasource that stays. `reason` starts the sentence. */
export function emptiedRisk(datasource: string, reason: string): Risk {
  return {
    kind: "emptied",
    loss: `${datasource}:rows`,
    message: `${reason}, so every row is deleted.`,
    clean: "there are none",
    evidence: { id: "all", count: "count()", found: (rows) => `${reason}, so it loses ${rows}.` },
  };
}
