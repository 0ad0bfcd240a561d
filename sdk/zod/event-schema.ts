import * as z from "zod";
import type { DatasourceLike, InferEvent } from "../schema";
import { getColumnJsonPath, getColumnType } from "../schema/definitions/column";
import { type ColumnType, isNullable, parseType, unwrapType } from "../schema/sql/column-type";
import { valueSchema } from "./value-schema";

/** The step of a JSONPath that goes into every element of an array. */
const EACH = "[:]";
const STEP = /\['(.*?)'\]|\["(.*?)"\]|\[:\]|([^.[\]]+)/g;

/** `$.a['b c'][:]` as `["a", "b c", "[:]"]`. */
function stepsOf(path: string): string[] {
  return [...path.slice(1).matchAll(STEP)].map((step) => step[1] ?? step[2] ?? step[3] ?? EACH);
}

/** One column, and the steps that are left from here to its value. */
interface Field {
  steps: string[];
  type: ColumnType;
  optional: boolean;
}

function elementField({ steps, type }: Field): Field {
  const array = unwrapType(type);
  const element = array.kind === "array" ? array.element : type;
  return { steps: steps.slice(1), type: element, optional: isNullable(element) };
}

function objectSchema(fields: Field[]): z.ZodType {
  const keys = new Set(fields.flatMap(({ steps }) => steps.slice(0, 1)));
  const members = [...keys].map((key) => {
    const under = fields.filter(({ steps }) => steps[0] === key).map((it) => ({ ...it, steps: it.steps.slice(1) }));
    const schema = placeSchema(under);
    return [key, under.every(({ optional }) => optional) ? schema.optional() : schema] as const;
  });
  const schema = z.looseObject(Object.fromEntries(members));
  // An absent member called `constructor` must not be read from the prototype.
  return [...keys].some((key) => key in Object.prototype) ? z.preprocess(withoutPrototype, schema) : schema;
}

function withoutPrototype(value: unknown): unknown {
  return typeof value === "object" && value !== null ? Object.assign(Object.create(null), value) : value;
}

/** The schema of one place in an event, from the columns that read it or something inside it. */
function placeSchema(fields: Field[]): z.ZodType {
  const deeper = fields.filter(({ steps }) => steps.length > 0);
  const [whole] = fields;
  if (whole && deeper.length === 0) return valueSchema(whole.type);
  const each = deeper.filter(({ steps }) => steps[0] === EACH);
  return each.length > 0 ? z.array(placeSchema(each.map(elementField))) : objectSchema(deeper);
}

/**
 * A zod schema for the events that a datasource takes. Parsing returns the event as it was given.
 * @example eventSchema(events).safeParse(await request.json());
 */
export function eventSchema<Datasource extends DatasourceLike>(
  datasource: Datasource,
): z.ZodType<InferEvent<Datasource>> {
  // An empty path marks a column that events do not fill.
  const columns = Object.entries(datasource._schema).filter(([, column]) => getColumnJsonPath(column) !== "");
  const fields = columns.map(([name, column]): Field => {
    const { _tinybirdType, _modifiers } = getColumnType(column);
    const path = getColumnJsonPath(column);
    const type = parseType(_tinybirdType);
    return { steps: path ? stepsOf(path) : [name], type, optional: isNullable(type) || _modifiers.hasDefault === true };
  });
  const schema = objectSchema(fields);
  // The checks above convert as they go (an object to a Map), so only their issues are kept.
  return z.custom<InferEvent<Datasource>>().superRefine((event, context) => {
    for (const issue of schema.safeParse(event).error?.issues ?? []) context.addIssue({ ...issue });
  });
}

const schemas = new WeakMap<DatasourceLike, z.ZodType>();

/**
 * For the client's `validate` option: everything that is wrong with an event, or undefined.
 * @example createClient({ datasources: { events }, validate: validateEvent });
 */
export function validateEvent(datasource: DatasourceLike, event: unknown): string | undefined {
  const schema = schemas.get(datasource) ?? eventSchema(datasource);
  schemas.set(datasource, schema);
  const issues = schema.safeParse(event).error?.issues;
  return issues?.map(({ path, message }) => `${path.join(".")}: ${message}`).join("; ");
}
