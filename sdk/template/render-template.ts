import { quoteString } from "../schema/sql/quote";
import { inferParams, JOB_TIMESTAMP, sampleValue } from "./analysis/infer-params";
import { firstMentionsOf, mentionsOf } from "./analysis/mentions";
import { paramUses } from "./analysis/param-uses";
import type { Environment } from "./functions/signature";
import { arrayItems } from "./functions/type-functions";
import { Budget } from "./runtime/budget";
import type { Scope } from "./runtime/evaluate";
import { execute } from "./runtime/execute";
import { fromJavaScript } from "./runtime/json";
import { Output } from "./runtime/output";
import { NO_VALUE, PLACEHOLDER, type Value } from "./runtime/value";
import type { Template } from "./syntax/ast";
import { parseTemplate } from "./syntax/parse-template";
import { fail, located, TemplateError } from "./template-error";

/** Values by name. */
export type Named<T> = Readonly<Record<string, T>> | ReadonlyMap<string, T>;

export interface RenderOptions {
  /** Strings, as a URL gives them, or any JSON. */
  readonly params?: Named<unknown>;
  /** The values behind `tb_secret()`. With stand-ins and no secrets, every secret is taken to exist. */
  readonly secrets?: Named<string>;
  /**
   * Check the template rather than run it, as Tinybird does when it reads a datafile: an absent parameter is its
   * default or a stand-in, and `error()` does nothing. With `"all"`, every parameter also counts as defined.
   */
  readonly standIns?: boolean | "all";
  /** Asked for the time when a template reads `job_timestamp` and the parameters lack it. */
  clock?(): Date;
}

function valueNamed<T>(values: Named<T> | undefined, name: string): T | undefined {
  if (values instanceof Map) return (values as ReadonlyMap<string, T>).get(name);
  return values && Object.hasOwn(values, name) ? (values as Readonly<Record<string, T>>)[name] : undefined;
}

function environmentOf({ secrets, standIns }: RenderOptions): Environment {
  return {
    standIns: Boolean(standIns),
    secret(name, hasDefault) {
      const value = standIns && !secrets && !hasDefault ? NO_VALUE : valueNamed(secrets, name);
      return value === undefined ? undefined : quoteString(value);
    },
  };
}

/** An array parameter is a list throughout the template. If it is not valid, `Array()` says so where it stands. */
function asListIfArray(template: Template, name: string, value: Value): Value {
  const elementType = firstMentionsOf(template).get(name)?.elementType;
  try {
    return elementType === undefined ? value : arrayItems(value, elementType);
  } catch (error) {
    if (error instanceof TemplateError) return value;
    throw error;
  }
}

function scopeOf(template: Template, options: RenderOptions, budget: Budget): Scope {
  const params = options.standIns === "all" ? inferParams(paramUses(template)) : [];
  const samples = new Map(params.map((param) => [param.name, sampleValue(param)]));
  const known = new Map<string, Value>();
  const parameter = (name: string): Value => {
    if (template.locals.has(name)) {
      fail(
        `"${name}" is read before it is set. A name that set or for assigns is not a parameter: use another name for one of them`,
      );
    }
    const given = fromJavaScript(valueNamed(options.params, name) ?? samples.get(name));
    if (given !== null) return asListIfArray(template, name, given);
    if (name === JOB_TIMESTAMP) return (options.clock?.() ?? new Date()).toISOString().slice(0, 19).replace("T", " ");
    return options.standIns ? PLACEHOLDER : null;
  };
  const lookUp = (name: string): Value => {
    if (!known.has(name)) known.set(name, parameter(name));
    return known.get(name) ?? null;
  };
  return { variables: new Map(), environment: environmentOf(options), budget, lookUp };
}

/** Tinybird's words for a missing parameter, which list every parameter that has no default. */
function namingParameters({ failure }: TemplateError, template: Template): TemplateError {
  const lacking = mentionsOf(template).filter(({ name, lacksDefault }) => lacksDefault && name !== JOB_TIMESTAMP);
  const all = lacking.length > 0 ? lacking : paramUses(template).filter(({ line }) => line === failure.line);
  const names = [...new Set(all.map(({ name }) => name))].join(", ").replace(/, (?=[^,]*$)/, " and ");
  const reason = `${failure.reason}. Check the parameters ${names}. Please provide a value or set a default value in the pipe code.`;
  return new TemplateError({ ...failure, reason });
}

/** Renders within a budget that several templates share. */
export function renderWithin(budget: Budget, source: string, options: RenderOptions): string {
  const template = parseTemplate(source);
  const output = new Output();
  try {
    located({ line: 1 }, () => execute(template.body, scopeOf(template, options, budget), output));
  } catch (error) {
    throw error instanceof TemplateError && error.failure.kind === "missing"
      ? namingParameters(error, template)
      : error;
  }
  return output.finish();
}

/** The SQL of a template, given without its leading `%`. Throws a `TemplateError` with the line. */
export function renderTemplate(source: string, options: RenderOptions = {}): string {
  return renderWithin(new Budget(), source, options);
}
