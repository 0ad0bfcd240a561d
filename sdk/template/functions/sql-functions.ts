import { escapeSql, str, toSql } from "../runtime/format";
import { toJson } from "../runtime/json";
import {
  isAbsent,
  isTruthy,
  PLACEHOLDER,
  toInteger,
  toItems,
  toText,
  tuple,
  type Sql,
  type Value,
} from "../runtime/value";
import { fail, TemplateError } from "../template-error";
import { REQUIRED, signature, type TemplateFunction } from "./signature";

const PLAIN_NAME = /^(?!(?:all|and|as|distinct|from|in|join|not|null|on|or|select|union|where|with)$)[a-z_]\w*$/i;
const OPERATORS = new Map(Object.entries({ in: "in", not_in: "not in", gt: ">", lt: "<", gte: ">=", lte: "<=" }));
const CACHE_TIMES = ["5s", "1m", "5m", "30m", "1h"];
const FEATURES = ["analyzer", "parallel_replicas", "optimize_aggregation_in_order"];
/** What Tinybird leaves in the place of an error while it checks a template. */
const UNRAISED: Sql = { kind: "comment", text: "-- {x} \n" };

const symbol = (text: string): Sql => ({ kind: "symbol", text });
const expression = (text: string): Sql => ({ kind: "expression", text });

/** A name in quotes. As in Tinybird, double quotes inside it are dropped. */
export function quoteName(name: string, quote = "`"): string {
  return quote + escapeSql(name.replaceAll('"', "")) + quote;
}

/** Tinybird writes these names without quotes, which is safe only for plain ones. */
const bareName = (name: string): string => (PLAIN_NAME.test(name) ? name : quoteName(name));
const columnPath = (path: string): string =>
  path
    .split(".")
    .map((name) => quoteName(name))
    .join(".");

function orDefault(name: string, argument: string, value: Value, fallback: Value): string {
  if (!isAbsent(value)) return toText(value);
  if (fallback !== null) return str(fallback);
  return fail(`Missing ${name}() default value, use \`${name}(${argument}, 'default_column_name')\``);
}

const columns = signature({ x: REQUIRED, default: null, fn: null }, ({ x, default: fallback, fn }) => {
  const names = orDefault("columns", "column_names", x, fallback)
    .split(",")
    .map((name) => name.trim());
  const wrapped = (name: string): string => `${bareName(str(fn))}(${columnPath(name)}) as ${bareName(name)}`;
  return expression(names.map(isTruthy(fn) ? wrapped : columnPath).join(","));
});

const quoted = signature({ x: REQUIRED, quote: "`" }, ({ x, quote }) => {
  if (x === PLACEHOLDER) return symbol("`placeholder`");
  const mark = toText(quote);
  if (!/^[`"']?$/.test(mark)) fail("the quote of symbol() is a backtick, a quotation mark or empty");
  return symbol(mark ? quoteName(toText(x), mark) : bareName(toText(x)));
});

const table = signature({ x: REQUIRED, quote: null }, ({ x }) =>
  symbol(x === PLACEHOLDER ? "placeholder" : toText(x).split(".").map(bareName).join(".")),
);

const sqlAnd: TemplateFunction = ({ args, keywords }) => {
  if (args.length > 0) fail("sql_and() takes only named arguments, such as price__gte=Int32(low, defined=False)");
  const conditions = [...keywords].flatMap(([key, value]) => {
    const [, column = key, suffix] = /^(.*)__(.*)$/.exec(key) ?? [];
    const operator = suffix === undefined ? "=" : (OPERATORS.get(suffix) ?? fail(`operand ${suffix} not supported`));
    return value === null ? [] : [`${column} ${operator} ${toSql(value, key)}`];
  });
  return expression(conditions.join(" and "));
};

const secret = signature({ x: REQUIRED, default: null }, ({ x, default: fallback }, environment) => {
  const sql = environment.secret(str(x), fallback !== null);
  if (sql !== undefined) return { kind: "secret", text: `{${str(x)}: String}`, sql };
  return (
    fallback ??
    fail(
      `Cannot access secret '${str(x)}'. Check the secret exists in the Workspace and the token has the required scope.`,
    )
  );
});

const error = signature({ s: REQUIRED, code: null }, ({ s }, { standIns }) =>
  standIns ? UNRAISED : fail(str(s), "raised"),
);

const customError = signature({ s: REQUIRED, code: 400n }, ({ s, code }, { standIns }) => {
  if (standIns) return UNRAISED;
  const status = Number(toInteger(code));
  if (status < 200 || status > 599) fail(`${status} is not an HTTP status that custom_error() can answer with`);
  const reason = str((s instanceof Map && s.get("error")) || s);
  throw new TemplateError({ kind: "raised", reason, response: { status, body: toJson(s) } });
});

/** Hints steer Tinybird's own servers. In the SQL they are comments. */
function hint(name: string, allowed?: readonly string[]): TemplateFunction {
  return signature({ x: REQUIRED }, ({ x }) => {
    const value = str(x).replace(/^to\w+\('(.*)'\)$/, "$1");
    if (allowed && !allowed.includes(value))
      fail(`'${value}' is not a valid '${name}' argument: use ${allowed.join(", ")}`);
    return { kind: "comment", text: `-- ${name} ${value.replace(/[^\w.:-]/g, " ")}\n` };
  });
}

/** The functions that Tinybird adds to the language, apart from types and dates. */
export const SQL_FUNCTIONS: Readonly<Record<string, TemplateFunction>> = {
  defined: signature({ x: null }, ({ x }) => !isAbsent(x)),
  column: signature({ x: REQUIRED, default: null }, (args) =>
    symbol(columnPath(orDefault("column", "column_name", args.x, args.default))),
  ),
  columns,
  symbol: quoted,
  Symbol: quoted,
  Column: quoted,
  table,
  TABLE: table,
  sql_and: sqlAnd,
  sql_unescape: signature({ x: REQUIRED, what: "" }, ({ x, what }) =>
    expression(`'${escapeSql(x === PLACEHOLDER ? str(x) : toText(x), toText(what))}'`),
  ),
  split_to_array: signature({ x: REQUIRED, default: "", separator: "," }, ({ x, default: fallback, separator }) =>
    toText(isAbsent(x) ? fallback : x)
      .split(toText(separator) || fail("the separator is empty"))
      .map((item) => item.trim()),
  ),
  enumerate_with_last: signature({ arr: REQUIRED }, ({ arr }) =>
    toItems(arr).map((item, at, items) => tuple([at === items.length - 1, item])),
  ),
  error,
  custom_error: customError,
  tb_secret: secret,
  tb_var: secret,
  max_threads: hint("max_threads"),
  backend_hint: hint("backend_hint"),
  cache_ttl: hint("cache_ttl", CACHE_TIMES),
  activate: hint("activate", FEATURES),
  disable: hint("disable", ["analyzer"]),
};
