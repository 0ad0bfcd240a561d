import type { Environment } from "../load/read-text";

/** A `$NAME` or `${NAME}`. */
export interface Variable {
  readonly name: string;
  readonly braced: boolean;
}

const VARIABLE = /\$(?:\$|([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})/g;

/** Replaces each variable that `valueOf` knows. Python's `string.Template`, which `tb` uses, also reads `$$` as `$`. */
export function substitute(
  text: string,
  valueOf: (variable: Variable) => string | undefined,
  options: { readonly doubleDollar: boolean },
): string {
  return text.replace(VARIABLE, (written, bare?: string, braced?: string) => {
    const name = bare ?? braced;
    if (name === undefined) return options.doubleDollar ? "$" : written;
    return valueOf({ name, braced: braced !== undefined }) ?? written;
  });
}

export function lookUp(env: Environment, name: string): string | undefined {
  return Object.hasOwn(env, name) ? env[name] : undefined;
}

/** The variable that is the whole of a value. `$WORD` counts only when it is set: it may be a password. */
export function soleVariable(value: string, env: Environment): string | undefined {
  const [, bare, braced] = /^\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})$/.exec(value) ?? [];
  return bare !== undefined && lookUp(env, bare) !== undefined ? bare : braced;
}
