import type { ParamLike, PipeLike } from "../schema";
import { isDate, isObject, toJson } from "./encode-row";
import { refuse } from "./tinybird-error";

/** A timestamp that says which zone it is in. Tinybird would paste it into the SQL unconverted. */
const ZONED = /^\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[+-]\d\d:?\d\d)$/;

function encodeScalar(value: unknown, type: string | undefined, place: string): string {
  if (type?.startsWith("Date") && typeof value === "string" && ZONED.test(value)) value = new Date(value);
  if (typeof value === "string") return value;
  const json = `${toJson(value, place, type)}`;
  return isDate(value) ? json.slice(1, type === "Date" ? 11 : type === "DateTime64" ? 24 : 20).replace("T", " ") : json;
}

/** The text that Tinybird's template function for `param` reads back as `value`. */
export function encodeParam(name: string, value: unknown, param: ParamLike | undefined): string {
  const place = `Parameter ${name}`;
  const type = param?._tinybirdType;
  // Without a declaration, a list of objects can only be meant for JSON().
  const isList =
    Array.isArray(value) && type !== "JSON" && (type || !value.some((item) => isObject(item) && !isDate(item)));
  if (!isList) return encodeScalar(value, type, place);
  const items = value.map((item) =>
    encodeScalar(item ?? refuse(`${place} holds ${item}`), param?._element?._tinybirdType, place),
  );
  const separator = param?._separator ?? ",";
  if (items.some((item) => item.includes(separator))) {
    refuse(`${place} has "${separator}" in an element. Use p.json()`);
  }
  return items.join(separator);
}

/** A pipe's definition, or only its name. */
export type PipeReference = Pick<PipeLike, "_name"> & Partial<PipeLike>;

/** What `pipe` declares for a parameter. `constructor` is a name like any other. */
export function declaredParam(pipe: PipeReference, name: string): ParamLike | undefined {
  return pipe._params && Object.hasOwn(pipe._params, name) ? pipe._params[name] : undefined;
}

/** A query string or form body, without the values that are null or undefined. */
export function encodeParams(params: object | undefined, pipe?: PipeReference): string {
  const form = new URLSearchParams();
  for (const [name, value] of Object.entries(params ?? {})) {
    if (value !== undefined && value !== null) {
      form.set(name, encodeParam(name, value, pipe && declaredParam(pipe, name)));
    }
  }
  return `${form}`;
}

export const FORM = { "content-type": "application/x-www-form-urlencoded" };
