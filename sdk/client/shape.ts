/** As much of a ClickHouse type as converting a value takes. */
export interface Shape {
  /** `Array`, `DateTime64`. Wrappers that leave a value's form alone are gone. */
  name: string;
  args: Shape[];
  nullable?: boolean;
}

const QUOTED = /(['"`])(\\.|.)*?\1/gs;
/** A bracket, a comma, or the word that stands last before one: the type in `price Float64`. */
const TOKEN = /[(),]|\w+(?=\s*([(),]|$))/g;

/** Reads a type that is known to be well formed. The full parser, which explains mistakes, is too big for a browser. */
export function shapeOf(type: string): Shape {
  const tokens: string[] = type.replace(QUOTED, "_").match(TOKEN) ?? [];
  const read = (): Shape => {
    const name = tokens.shift() ?? "";
    const args: Shape[] = [];
    // The bracket, each comma and the closing bracket are dropped in turn.
    if (tokens[0] === "(") while ((tokens.shift() ?? ")") !== ")") args.push(read());
    const inner = /^(Null|Low|Simple)/.test(name) && args.at(-1);
    return inner ? { ...inner, nullable: inner.nullable || name === "Nullable" } : { name, args };
  };
  return read();
}
