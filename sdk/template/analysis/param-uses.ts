import type { JsonValue } from "../../schema/model";
import { DATE_FUNCTIONS } from "../functions/date-functions";
import { TYPE_FUNCTIONS } from "../functions/type-functions";
import { toJson } from "../runtime/json";
import type { Call, Chunk, Expression, Section, Template } from "../syntax/ast";
import { boundNames, descendantsOf, partsOf, tagsOf } from "../syntax/walk";

/** One place where a template reads a parameter. */
export interface ParamUse {
  readonly name: string;
  readonly line: number;
  /** The call that has the parameter as its subject, which is the first argument or either date. */
  readonly call?: Call;
  /** Whether rendering this place fails when the parameter is absent. */
  readonly needsValue: boolean;
  /** Whether it is rendered whatever the other parameters are. */
  readonly always: boolean;
  /** Whether a condition around it tests the same parameter. */
  readonly guarded: boolean;
}

interface Place {
  readonly line: number;
  readonly always: boolean;
  /** The names in each condition around it. */
  readonly tested: readonly ReadonlySet<string>[];
  readonly locals: ReadonlySet<string>;
}

/** Python has none of these words, so Tinybird reads them as parameters that nobody passes. */
const FOREIGN_LITERALS: ReadonlySet<string> = new Set(["true", "false", "null", "none"]);
const NEEDS_VALUE = /^(?:columns?|symbol|Symbol|Column|table|TABLE|sql_unescape|day_diff|len|int|float)$/;
const NEVER_NEEDS_VALUE = new Set(["Boolean", "bool", "JSON"]);

/** Whether the function takes a default after the parameter. */
export function takesDefault(name: string): boolean {
  return TYPE_FUNCTIONS.has(name) || name === "column" || name === "columns" || name === "split_to_array";
}

/** The default that a call gives its parameter, as written. */
export function defaultOf(call: Call): Expression | undefined {
  return takesDefault(call.name)
    ? (call.keywords.get("default") ?? call.args[call.name === "Array" ? 2 : 1])
    : undefined;
}

/** The value of an expression made of literals alone. */
export function constantOf(expression: Expression | undefined): JsonValue | undefined {
  if (expression?.kind === "literal") return toJson(expression.value);
  if (expression?.kind === "name") return expression.name === "false" ? false : undefined;
  if (expression?.kind === "unary" && expression.operator === "-" && expression.operand.kind === "literal") {
    const { value } = expression.operand;
    return typeof value === "bigint" || typeof value === "number" ? toJson(-value) : undefined;
  }
  const items = expression?.kind === "list" ? expression.items.map(constantOf) : undefined;
  return items?.every((item) => item !== undefined) ? items : undefined;
}

function needsValue(call: Call): boolean {
  const fallback = defaultOf(call);
  if ((fallback && constantOf(fallback) !== null) || NEVER_NEEDS_VALUE.has(call.name)) return false;
  return (
    NEEDS_VALUE.test(call.name) || (TYPE_FUNCTIONS.has(call.name) && constantOf(call.keywords.get("defined")) !== false)
  );
}

function under(place: Place, conditions: readonly Expression[]): Place {
  const names = conditions.flatMap(descendantsOf).flatMap((part) => (part.kind === "name" ? [part.name] : []));
  return { ...place, always: false, tested: [...place.tested, new Set(names)] };
}

/** Arguments that name a type or document the parameter, and so read nothing. */
function isLabel(call: Call, argument: Expression): boolean {
  if (argument === call.args[1] && (call.name === "isinstance" || call.name === "Array")) {
    return call.name === "isinstance" || (argument.kind === "name" && /^[A-Z]/.test(argument.name));
  }
  return argument === call.keywords.get("required");
}

function usesIn(expression: Expression, place: Place, how: Pick<ParamUse, "call" | "needsValue">): ParamUse[] {
  const inner = (part: Expression, at = place): ParamUse[] => usesIn(part, at, { needsValue: false });
  switch (expression.kind) {
    case "name": {
      const { name } = expression;
      if (place.locals.has(name) || FOREIGN_LITERALS.has(name)) return [];
      return [
        {
          name,
          line: place.line,
          always: place.always,
          guarded: place.tested.some((names) => names.has(name)),
          ...how,
        },
      ];
    }
    case "attribute":
      return expression.target.kind === "name" ? [] : inner(expression.target);
    case "call":
      return partsOf(expression).flatMap((part) => {
        const subjects = expression.args.slice(0, Object.hasOwn(DATE_FUNCTIONS, expression.name) ? 2 : 1);
        if (subjects.includes(part))
          return usesIn(part, place, { call: expression, needsValue: needsValue(expression) });
        return isLabel(expression, part) ? [] : inner(part);
      });
    case "and":
    case "or": {
      const later = under(place, expression.items);
      return expression.items.flatMap((item, at) => inner(item, at === 0 ? place : later));
    }
    case "conditional": {
      const branch = under(place, [expression.test]);
      return [
        ...inner(expression.test),
        ...[expression.yes, expression.no].flatMap((part) => usesIn(part, branch, how)),
      ];
    }
    case "comprehension": {
      const body = { ...place, always: false, locals: new Set([...place.locals, ...boundNames(expression.target)]) };
      return partsOf(expression).flatMap((part) => inner(part, part === expression.source ? place : body));
    }
    default:
      return partsOf(expression).flatMap((part) => usesIn(part, place, { needsValue: expression.kind === "binary" }));
  }
}

const raises = (body: readonly Chunk[]): boolean =>
  tagsOf(body.filter((chunk) => chunk.kind === "output")).some(
    ({ expression }) => expression.kind === "call" && /^(?:custom_)?error$/.test(expression.name),
  );

/** The names in `not defined(a) or not defined(b)`. */
function absentNames(condition: Expression | undefined): string[] {
  if (condition?.kind === "or") return condition.items.flatMap(absentNames);
  const test = condition?.kind === "unary" && condition.operator === "not" ? condition.operand : undefined;
  const subject = test?.kind === "call" && test.name === "defined" ? test.args[0] : test;
  return subject?.kind === "name" ? [subject.name] : [];
}

function sectionUses(section: Section, head: Place, body: Place): ParamUse[] {
  const demanded = raises(section.body) ? absentNames(section.expression) : [];
  const uses = section.expression
    ? usesIn(section.expression, { ...head, line: section.line }, { needsValue: section.keyword === "for" })
    : [];
  const marked = uses.map((use) =>
    demanded.includes(use.name) ? { ...use, needsValue: true, always: head.always, guarded: false } : use,
  );
  return [...marked, ...bodyUses(section.body, body)];
}

function bodyUses(body: readonly Chunk[], place: Place): ParamUse[] {
  return body.flatMap((chunk) => {
    if (chunk.kind === "output" || chunk.kind === "set") {
      return usesIn(chunk.expression, { ...place, line: chunk.line }, { needsValue: chunk.kind === "output" });
    }
    if (chunk.kind !== "block") return [];
    const inside = under(
      place,
      chunk.sections.flatMap(({ expression }) => expression ?? []),
    );
    const branches = chunk.sections.map((section, at) => sectionUses(section, at === 0 ? place : inside, inside));
    // A parameter that every branch needs is needed by the block.
    const isExhaustive =
      place.always && chunk.sections[0].keyword === "if" && chunk.sections.at(-1)?.keyword === "else";
    const needed = branches.map(
      (uses) => new Set(uses.filter((use) => use.needsValue && !use.guarded).map((use) => use.name)),
    );
    const isCommon = (use: ParamUse): boolean => isExhaustive && needed.every((names) => names.has(use.name));
    return branches.flat().map((use) => (isCommon(use) ? { ...use, always: true } : use));
  });
}

const cache = new WeakMap<Template, readonly ParamUse[]>();

/** Every place where the template reads a parameter, in the order written. */
export function paramUses(template: Template): readonly ParamUse[] {
  const uses =
    cache.get(template) ?? bodyUses(template.body, { line: 1, always: true, tested: [], locals: template.locals });
  cache.set(template, uses);
  return uses;
}
