import type { JsonText } from "./json-scanner";

/** Why a value does not fit its column. */
export interface Refusal {
  readonly kind: "invalid" | "out-of-bounds";
}

export const INVALID: Refusal = Object.freeze({ kind: "invalid" });
export const OUT_OF_BOUNDS: Refusal = Object.freeze({ kind: "out-of-bounds" });

/** Checks a JSON value against a type, and gives the JSON that ClickHouse reads as exactly that value. */
export type Coercer = (value: JsonText) => JsonText | Refusal;
