import type { Value } from "../runtime/value";
import { fail } from "../template-error";

/** What a function may know about the rendering that calls it. */
export interface Environment {
  /** Whether the template is being checked rather than run. */
  readonly standIns: boolean;
  /** The SQL for a secret, if it exists. */
  secret(name: string, hasDefault: boolean): string | undefined;
}

export interface Invocation {
  readonly name: string;
  readonly args: readonly Value[];
  readonly keywords: ReadonlyMap<string, Value>;
  readonly environment: Environment;
}

export type TemplateFunction = (invocation: Invocation) => Value;

/** Marks a parameter that has no default. */
export const REQUIRED = undefined;

/** Binds arguments as Python does. `parameters` lists the names in order, each with its default. */
export function signature<Name extends string>(
  parameters: Readonly<Record<Name, Value | typeof REQUIRED>>,
  body: (args: Readonly<Record<Name, Value>>, environment: Environment) => Value,
): TemplateFunction {
  const entries = Object.entries(parameters) as [Name, Value | undefined][];
  const names = Object.keys(parameters);
  return ({ name, args, keywords, environment }) => {
    if (args.length > names.length) fail(`${name}() takes at most ${names.length} arguments`);
    for (const keyword of keywords.keys()) {
      const at = names.indexOf(keyword);
      if (at < 0) fail(`${name}() has no argument "${keyword}"; it takes ${names.join(", ") || "none"}`);
      if (at < args.length) fail(`${name}() got "${keyword}" twice`);
    }
    const bound = {} as Record<Name, Value>;
    for (const [at, [parameter, fallback]] of entries.entries()) {
      const value = at < args.length ? args[at] : keywords.has(parameter) ? keywords.get(parameter) : fallback;
      bound[parameter] = value === undefined ? fail(`${name}() needs its argument "${parameter}"`) : value;
    }
    return body(bound, environment);
  };
}
