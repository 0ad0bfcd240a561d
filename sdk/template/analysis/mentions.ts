import { FUNCTIONS } from "../functions";
import { TYPE_FUNCTIONS } from "../functions/type-functions";
import type { Call, Chunk, Expression, Template } from "../syntax/ast";
import { partsOf } from "../syntax/walk";

/**
 * A name as Tinybird's engine lists it. The list decides two things that callers can see: a parameter first mentioned
 * in `Array()` is a list everywhere in the template, and the error for a missing parameter names those with no default.
 */
export interface Mention {
  readonly name: string;
  /** Set when the mention is an `Array()`. */
  readonly elementType?: string;
  readonly lacksDefault: boolean;
}

const HELPERS = /^(?:defined|columns?|day_diff|date_diff_in_\w+|split_to_array|enumerate_with_last)$/;

function isNothing(value: Expression | undefined): boolean {
  return !value || value.kind === "call" || (value.kind === "literal" && value.value === null);
}

function typedMention({ name: type, args, keywords }: Call, name: string): Mention {
  const [, second, third] = args;
  if (type !== "Array") return { name, lacksDefault: isNothing(keywords.get("default") ?? second) };
  const elementType =
    second?.kind === "literal" ? String(second.value) : second?.kind === "name" ? second.name : "String";
  const isEmpty = third?.kind === "literal" && !third.value;
  return { name, elementType, lacksDefault: isEmpty || isNothing(keywords.get("default") ?? third) };
}

function mentionsIn(roots: readonly Expression[], isOutput = false): Mention[] {
  const mentions = new Map<string, Mention>();
  const queue = roots.map((root): readonly [Expression, boolean] => [root, isOutput]);
  for (const [expression, isArgument] of queue) {
    const subject = expression.kind === "call" ? expression.args[0] : expression;
    const name = subject?.kind === "name" ? subject.name : undefined;
    if (name !== undefined && expression.kind !== "call") {
      if (!isArgument && !FUNCTIONS.has(name)) mentions.set(name, { name, lacksDefault: true });
    } else if (name !== undefined && expression.kind === "call") {
      const isTyped = TYPE_FUNCTIONS.has(expression.name) && !/^(?:Int|Integer)$/.test(expression.name);
      if (isTyped) mentions.set(name, typedMention(expression, name));
      else if (HELPERS.test(expression.name) && !mentions.has(name)) mentions.set(name, { name, lacksDefault: false });
    }
    const args = "args" in expression ? new Set(expression.args) : undefined;
    for (const part of partsOf(expression)) queue.push([part, args?.has(part) ?? false]);
  }
  return [...mentions.values()];
}

function collect(body: readonly Chunk[], mentions: Mention[], written: Set<string>): void {
  const addUnwritten = (...parts: (Expression | undefined)[]): void => {
    for (const mention of mentionsIn(parts.flatMap((part) => part ?? [])))
      if (!written.has(mention.name)) mentions.push(mention);
  };
  for (const chunk of body) {
    if (chunk.kind === "set") addUnwritten(...chunk.targets, chunk.expression);
    for (const mention of chunk.kind === "output" ? mentionsIn([chunk.expression], true) : []) {
      written.add(mention.name);
      mentions.push(mention);
    }
    if (chunk.kind !== "block") continue;
    // A block's own condition comes after everything inside it.
    for (const [at, section] of chunk.sections.entries()) {
      if (at > 0) addUnwritten(section.expression);
      collect(section.body, mentions, written);
    }
    addUnwritten(chunk.sections[0].target, chunk.sections[0].expression);
  }
}

/** The parameters that a template mentions, in Tinybird's order and with repeats. */
export function mentionsOf(template: Template): readonly Mention[] {
  const mentions: Mention[] = [];
  collect(template.body, mentions, new Set());
  return mentions;
}

const cache = new WeakMap<Template, ReadonlyMap<string, Mention>>();

/** The first mention of each name. */
export function firstMentionsOf(template: Template): ReadonlyMap<string, Mention> {
  const first =
    cache.get(template) ??
    new Map(
      mentionsOf(template)
        .toReversed()
        .map((mention) => [mention.name, mention]),
    );
  cache.set(template, first);
  return first;
}
