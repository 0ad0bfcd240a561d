import type { JsonValue, NodeModel, ParamModel, PipeModel } from "./model";

const TAG = /\{\{(?!!)[^]*?(?:\}\}|$)|\{%(?!!)[^]*?(?:%\}|$)|\{#(?!!)[^]*?(?:#\}|$)/g;
const PYTHON_TOKEN = /"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:[^"\\]|\\[^])*"?|'(?:[^'\\]|\\[^])*'?|[\w.]+|==|\S/g;
const TYPE_FUNCTION = /^(?:String|UUID|U?Int\d*|Integer|Float\d*|Boolean|Date|DateTime(?:64)?|Array|JSON|columns?)$/;
/** These refuse `description` and `required`. */
const TAKES_ONLY_A_DEFAULT = new Set(["Boolean", "column", "columns"]);

/** A call such as `Int32(limit, 10)`. */
interface TypedCall {
  readonly func: string;
  readonly param: string;
  readonly keywords: Set<string>;
  /** How many arguments have no keyword, the parameter among them. */
  positional: number;
  /** The offset after the last argument. */
  end: number;
}

function callsInTag(tag: string, offset: number): TypedCall[] {
  const tokens = [...tag.matchAll(PYTHON_TOKEN)];
  const textAt = (index: number): string => tokens[index]?.[0] ?? "";
  const open: (TypedCall | undefined)[] = [];
  const calls: TypedCall[] = [];
  for (const [index, { 0: text, index: start }] of tokens.entries()) {
    if (")]}".includes(text)) {
      const closed = open.pop();
      if (closed) calls.push(closed);
    }
    const call = open.at(-1);
    if (call && text !== ",") {
      call.end = offset + start + text.length;
      if (textAt(index - 1) === "," && textAt(index + 1) === "=") call.keywords.add(text);
      else if (textAt(index - 1) === ",") call.positional++;
    }
    if (!"([{".includes(text)) continue;
    const [func, param] = [textAt(index - 1), textAt(index + 1)];
    const isTyped = text === "(" && TYPE_FUNCTION.test(func) && /^[,)]$/.test(textAt(index + 2));
    open.push(isTyped ? { func, param, keywords: new Set(), positional: 1, end: 0 } : undefined);
  }
  return calls;
}

function typedCalls({ sql, template }: NodeModel): TypedCall[] {
  const tags = template ? [...sql.matchAll(TAG)].filter(([tag]) => !tag.startsWith("{#")) : [];
  return tags.flatMap(({ 0: tag, index }) => callsInTag(tag, index)).sort((a, b) => a.end - b.end);
}

/** A Python string. A tag ends at the first `}}` or `%}`, even inside one. */
function pythonString(text: string, quote: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/(?<=[}%])\}/g, "\\x7d");
  return quote === '"' ? `"${escaped}"` : `'${escaped.replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

/** A default in the form a caller would send it: a list with commas, JSON as text. */
function defaultLiteral(value: JsonValue, func: string): string {
  if (func === "JSON") return pythonString(typeof value === "string" ? value : JSON.stringify(value), "'");
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "number") return String(value);
  if (Array.isArray(value)) return pythonString(value.join(","), "'");
  return pythonString(typeof value === "string" ? value : JSON.stringify(value), "'");
}

/** The second argument of `Array` is the type of its items. */
function defaultPosition({ func }: TypedCall): number {
  return func === "Array" ? 3 : 2;
}

function hasDefault(call: TypedCall): boolean {
  return call.keywords.has("default") || call.positional >= defaultPosition(call);
}

/** What the pipe's SQL says already, by parameter. */
interface Stated {
  readonly defaults: ReadonlySet<string>;
  readonly descriptions: ReadonlySet<string>;
  readonly required: ReadonlySet<string>;
  /** The parameters that this node tests with `defined()`. */
  readonly guarded: ReadonlySet<string>;
}

function missingArguments(call: TypedCall, param: ParamModel, stated: Stated): string[] {
  const missing: string[] = [];
  const leftOutOnPurpose = stated.defaults.has(param.name) && stated.guarded.has(param.name);
  const namesColumn = call.func.startsWith("column") && !param.type.startsWith("column");
  if (param.default != null && !hasDefault(call) && !leftOutOnPurpose && !namesColumn) {
    const isNext = call.keywords.size === 0 && call.positional === defaultPosition(call) - 1;
    missing.push(`${isNext ? "" : "default="}${defaultLiteral(param.default, call.func)}`);
  }
  if (TAKES_ONLY_A_DEFAULT.has(call.func)) return missing;
  if (param.markedRequired && !stated.required.has(param.name)) missing.push("required=True");
  if (param.description && !stated.descriptions.has(param.name)) {
    missing.push(`description=${pythonString(param.description, '"')}`);
  }
  return missing;
}

/**
 * Writes the defaults, descriptions and `required` marks of `contract.params` into the template calls that lack them, since the SQL is
 * all that Tinybird sees. What a call says already is never changed.
 */
export function withDeclaredParams(pipe: PipeModel): PipeModel {
  const declared =
    pipe.contract?.params?.filter((param) => param.default != null || param.description || param.markedRequired) ?? [];
  if (declared.length === 0) return pipe;
  const params = new Map(declared.map((param) => [param.name, param]));
  const calls = pipe.nodes.map(typedCalls);
  const paramsWith = (test: (call: TypedCall) => boolean): Set<string> =>
    new Set(calls.flat().flatMap((call) => (test(call) ? [call.param] : [])));
  const stated = {
    defaults: paramsWith(hasDefault),
    descriptions: paramsWith(({ keywords }) => keywords.has("description")),
    required: paramsWith(({ keywords }) => keywords.has("required")),
  };

  const nodes = pipe.nodes.map((node, index) => {
    const guarded = new Set(Array.from(node.sql.matchAll(/\bdefined\(\s*(\w+)/g), ([, name = ""]) => name));
    let [sql, from] = ["", 0];
    for (const call of calls[index] ?? []) {
      const param = params.get(call.param);
      const missing = param ? missingArguments(call, param, { ...stated, guarded }) : [];
      sql += [node.sql.slice(from, call.end), ...missing].join(", ");
      from = call.end;
    }
    return { ...node, sql: sql + node.sql.slice(from) };
  });
  return { ...pipe, nodes };
}
