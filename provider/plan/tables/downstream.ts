import { unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens } from "../../../sdk/schema/sql/tokenize";
import type { PipeModel } from "../../../sdk/schema/model";
import type { Context } from "../context";
import { remembered } from "../remembered";
import { listed } from "../words";
import type { Decision, Decisions } from "./decide";

/** Every word of a pipe's SQL that can be a name. */
export const wordsOf = remembered((pipe: PipeModel): ReadonlySet<string> => {
  const tokens = pipe.nodes.flatMap(({ sql, template }) => significantTokens(sql, { template }));
  return new Set(tokens.filter(({ kind }) => kind === "word" || kind === "quoted").map(({ text }) => unquote(text)));
});

function backfilled({ byName, followers }: Decisions, { desired, causes }: Decision): string[] {
  const names = new Set(followers.get(desired.name));
  // The datasource that starts a chain lists all of it, and the links only their neighbours.
  if (causes.length === 0) for (const name of names) followers.get(name)?.forEach((next) => names.add(next));
  const sentence = (method: Decision["method"], one: string, many: string): string[] => {
    const some = [...names].filter((name) => byName.get(name)?.method === method);
    return some.length === 0 ? [] : [`${listed(some)} ${some.length === 1 ? one : many}`];
  };
  return [
    ...sentence("rebuild", "is rebuilt from its view", "are rebuilt from their views"),
    ...sentence("rewrite", "is copied, keeping its rows", "are copied, keeping their rows"),
  ];
}

/** The datasources that a change backfills, and the pipes that read a column whose type or name changes. */
export function downstreamOf(context: Context, decisions: Decisions, decision: Decision): string[] {
  const { diff, desired } = decision;
  const touched = diff.kept.filter(
    ({ before, after, fields }) => fields.includes("type") || before.name !== after.name,
  );
  const columns = [
    ...new Set([...touched.flatMap(({ before, after }) => [before, after]), ...diff.dropped].map(({ name }) => name)),
  ];
  const readers = columns.length === 0 ? [] : context.after.readersOf(desired.name);
  const reading = readers.flatMap((pipe) => {
    const read = columns.filter((name) => wordsOf(pipe).has(name));
    return read.length === 0 ? [] : [`${pipe.name} reads ${listed(read)}`];
  });
  return [...backfilled(decisions, decision), ...reading];
}
