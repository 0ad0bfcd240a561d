import { FUNCTIONS } from "../functions";
import { distinct } from "../functions/builtins";
import { callMethod } from "../functions/methods";
import type { Environment, Invocation } from "../functions/signature";
import type { Arguments, Call, Comprehension, Expression } from "../syntax/ast";
import { fail } from "../template-error";
import type { Budget } from "./budget";
import { str } from "./format";
import { arithmetic, compare, itemAt, positionIn, slice } from "./operators";
import { asNumber, describe, isTruthy, toItems, toKey, tuple, typeName, type Value } from "./value";

export interface Scope {
  readonly variables: Map<string, Value>;
  readonly environment: Environment;
  readonly budget: Budget;
  /** The value of a name that is not among the variables. */
  lookUp(name: string): Value;
}

export function evaluate(expression: Expression, scope: Scope): Value {
  const value = valueOf(expression, scope);
  scope.budget.charge(value);
  return value;
}

/** Assigns to a name, an item, or several of them. */
export function assign(target: Expression, value: Value, scope: Scope): void {
  if (target.kind === "name") scope.variables.set(target.name, value);
  else if (target.kind === "index") {
    const [container, index] = [evaluate(target.target, scope), evaluate(target.index, scope)];
    if (container instanceof Map) container.set(toKey(index), value);
    else if (Array.isArray(container)) container[positionIn(container, index)] = value;
    else fail(`cannot set an item of ${describe(container)}`);
  } else if (target.kind === "tuple" || target.kind === "list") {
    const items = toItems(value);
    if (items.length !== target.items.length)
      fail(`cannot unpack ${items.length} values into ${target.items.length} names`);
    target.items.forEach((inner, at) => assign(inner, items[at] ?? null, scope));
  }
}

function variable(name: string, scope: Scope): Value {
  const value = scope.variables.get(name);
  return value === undefined ? scope.lookUp(name) : value;
}

function valueOf(expression: Expression, scope: Scope): Value {
  const of = (inner: Expression): Value => evaluate(inner, scope);
  switch (expression.kind) {
    case "literal":
      return expression.value;
    case "name":
      return variable(expression.name, scope);
    case "list":
      return expression.items.map(of);
    case "tuple":
      return tuple(expression.items.map(of));
    case "set":
      return distinct(expression.items.map(of));
    case "format":
      return expression.items.map((item) => str(of(item))).join("");
    case "dict":
      return new Map(expression.entries.map(([key, value]) => [toKey(of(key)), of(value)]));
    case "unary":
      return unary(expression.operator, of(expression.operand));
    case "binary":
      return arithmetic(expression.operator, of(expression.left), of(expression.right));
    case "and":
    case "or":
      return shortCircuit(expression.items, expression.kind === "or", scope);
    case "compare": {
      let left = of(expression.first);
      return expression.rest.every(([operator, right]) => compare(operator, left, (left = of(right))));
    }
    case "conditional":
      return of(isTruthy(of(expression.test)) ? expression.yes : expression.no);
    case "attribute":
      return noAttribute(expression.target, expression.name);
    case "index":
      return itemAt(of(expression.target), of(expression.index));
    case "slice":
      return slice(of(expression.target), expression.bounds.map(of));
    case "method":
      return callMethod(of(expression.target), invocationOf(expression, scope));
    case "call":
      return call(expression, scope);
    case "comprehension":
      return comprehend(expression, scope);
  }
}

function unary(operator: "-" | "+" | "not", value: Value): Value {
  if (operator === "not") return !isTruthy(value);
  const number = asNumber(value) ?? fail(`cannot apply ${operator} to ${describe(value)}`);
  return operator === "-" ? -number : number;
}

function shortCircuit(operands: readonly Expression[], stopAt: boolean, scope: Scope): Value {
  let value: Value = null;
  for (const operand of operands) if (isTruthy((value = evaluate(operand, scope))) === stopAt) break;
  return value;
}

function noAttribute(target: Expression, name: string): never {
  const isLoop = target.kind === "name" && target.name === "loop";
  const fix = isLoop ? "loop with enumerate() or enumerate_with_last()" : `for a key of a dict, write .get('${name}')`;
  return fail(`values have no attributes such as .${name}: ${fix}`);
}

function invocationOf({ name, args, keywords }: Arguments & { readonly name: string }, scope: Scope): Invocation {
  return {
    name,
    args: args.map((argument) => evaluate(argument, scope)),
    keywords: new Map([...keywords].map(([keyword, argument]) => [keyword, evaluate(argument, scope)])),
    environment: scope.environment,
  };
}

function call(expression: Call, scope: Scope): Value {
  const [subject, types] = expression.args;
  // Types are not values, so the second argument is read as it is written.
  if (expression.name === "isinstance" && subject && types) {
    const actual = typeName(evaluate(subject, scope));
    return (types.kind === "tuple" ? types.items : [types]).some(
      (type) => type.kind === "name" && type.name === actual,
    );
  }
  const callee = FUNCTIONS.get(expression.name) ?? fail(`'${expression.name}' is not a valid function`);
  return callee(invocationOf(expression, scope));
}

function comprehend({ element, target, source, condition }: Comprehension, outer: Scope): Value {
  const scope: Scope = { ...outer, variables: new Map(), lookUp: (name) => variable(name, outer) };
  const values: Value[] = [];
  for (const item of toItems(evaluate(source, outer))) {
    scope.budget.iterate();
    assign(target, item, scope);
    if (!condition || isTruthy(evaluate(condition, scope))) values.push(evaluate(element, scope));
  }
  return values;
}
