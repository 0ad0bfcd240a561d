import type { ColumnModel } from "../../../sdk/schema/model";
import type { Finding } from "../plan-types";

/** Where the old rows get one column of the new table from. */
export interface Carry {
  readonly column: ColumnModel;
  /** Over the live table's columns. */
  readonly sql: string;
  /** A hint's expression, before the cast to the column's type. */
  readonly uncast?: string;
  /**
   * - `copy`: the live column as it is; if the types differ, the insert converts it
   * - `cast`: our conversion; `plainCast`: the user's own `CAST`; `lenient`: a cast that falls back to a default
   * - `computed`: any other expression of live columns; `filled`: one that reads none
   */
  readonly how: "copy" | "cast" | "plainCast" | "lenient" | "computed" | "filled";
  /** The live column that it copies or casts. */
  readonly from?: ColumnModel;
  /** The cast to another type than the column's that a computed expression consists of, such as `toInt8(n)`. */
  readonly step?: Carry;
  /** Whether a hint asks for it. */
  readonly hinted?: boolean;
}

/** How the rows of the live table become those of the new one. */
export interface Migration {
  readonly carries: readonly Carry[];
  readonly forwardQuery: string;
  readonly findings: readonly Finding[];
}
