import { getColumnJsonPath, getColumnType } from "../schema/definitions/column";
import type { DatasourceLike } from "../schema";
import { emptyShape, type Shape, shapeOf } from "./shape";

/** A datasource as the client writes to it. */
export interface Target {
  name: string;
  /** The event that the columns' JSONPaths describe. Absent when there is no definition. */
  shape?: Shape;
  /** Says what is wrong with a row, when validation is on. */
  check?(row: unknown): string | undefined;
}

/** The part of a zod schema that the client calls. */
export interface RowSchema {
  safeParse(row: unknown): { error?: { issues: readonly { path: readonly PropertyKey[]; message: string }[] } };
}

export type Validate = (datasource: DatasourceLike) => RowSchema;

/** The step of a JSONPath that goes into every element of an array. */
export const EACH = "[:]";
const STEP = /\['(.*?)'\]|\["(.*?)"\]|\[:\]|([^.[\]]+)/g;

/** `$.a['b c'][:]` as `["a", "b c", "[:]"]`. */
export function stepsOf(path: string): string[] {
  return [...path.slice(1).matchAll(STEP)].map((step) => step[1] ?? step[2] ?? step[3] ?? EACH);
}

export function targetOf(datasource: DatasourceLike, validate?: Validate): Target {
  const shape = emptyShape();
  for (const [name, column] of Object.entries(datasource._schema)) {
    const path = getColumnJsonPath(column);
    const steps = path ? stepsOf(path) : [name];
    let leaf = shapeOf(getColumnType(column)._tinybirdType);
    if (steps.slice(0, -1).includes(EACH)) leaf = leaf.args[0] ?? leaf;
    let place = shape;
    for (const step of steps) {
      if (step === EACH) continue;
      const next = place.fields.get(step) ?? emptyShape();
      place.fields.set(step, next);
      place = next;
    }
    // Several columns may read one value. A time then serves them all, and a day would not.
    if (place !== shape && !place.name.startsWith("DateTime")) {
      Object.assign(place, leaf, place.fields.size > 0 && { fields: place.fields });
    }
  }
  const schema = validate?.(datasource);
  const check = (row: unknown): string | undefined =>
    schema
      ?.safeParse(row)
      .error?.issues.map((issue) => `${issue.path.join(".")}: ${issue.message}`)
      .join("; ");
  return { name: datasource._name, shape, check: schema && check };
}
