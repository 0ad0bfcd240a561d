/** As much of a ClickHouse type as converting a value takes. */
export interface Shape {
  /** `Array`, `DateTime64`. Wrappers that leave a value's form alone are gone. */
  name: string;
  args: Shape[];
  nullable?: boolean;
  /** The members of a named tuple, or of an event. */
  fields: Map<string, Shape>;
}

const TOKEN = /'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`|"(?:\\.|[^"\\])*"|[(),]|[^\s(),'`"]+/g;
const WRAPPER = /^(Nullable|LowCardinality|SimpleAggregateFunction)$/;

export const emptyShape = (): Shape => ({ name: "", args: [], fields: new Map() });

/** Reads a type that is known to be well formed. The full parser, which explains mistakes, is too big for a browser. */
export function shapeOf(type: string): Shape {
  const tokens: string[] = type.match(TOKEN) ?? [];
  const read = (parent?: Shape): Shape => {
    let shape = emptyShape();
    const words: string[] = [];
    while (!/^[(),]$/.test(tokens[0] ?? ")")) words.push(...tokens.splice(0, 1));
    const name = (shape.name = words.pop() ?? "");
    // The bracket, each comma and the closing bracket are dropped in turn.
    if (tokens[0] === "(") while ((tokens.shift() ?? ")") !== ")") shape.args.push(read(shape));
    if (WRAPPER.test(name)) shape = shape.args.at(-1) ?? shape;
    if (name === "Nullable") shape.nullable = true;
    if (words[0]) parent?.fields.set(words[0].replace(/^[`"]|[`"]$|\\(.)/g, "$1"), shape);
    return shape;
  };
  return read();
}

/** The shape of one member of an array, a tuple, a map or an event. */
export function memberOf(shape: Shape | undefined, key: string | number): Shape | undefined {
  if (shape?.name === "Array" || shape?.name === "Map") return shape.args.at(-1);
  if (typeof key === "string") return shape?.fields.get(key);
  // In an event, `$.items[:].sku` describes every element of `items`.
  return shape?.name ? shape.args[key] : shape;
}
