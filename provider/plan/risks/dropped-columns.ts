import type { ColumnModel } from "../../../sdk/schema/model";
import { formatType, unwrapType } from "../../../sdk/schema/sql/column-type";
import { typeOf } from "../sql/type-spelling";
import type { Risk } from "./risk";

/** The loss of a column that the new table does not have. */
export function dropRisk(datasource: string, { name }: ColumnModel): Risk {
  return { kind: "columnDropped", loss: `${datasource}.${name}`, message: `Dropping ${name} deletes its values.` };
}

interface Place {
  readonly column: ColumnModel;
  readonly position: number;
}

function likeness(dropped: Place, added: Place): number {
  const [a, b] = [dropped.column, added.column];
  const values = ({ type }: ColumnModel): string => formatType(unwrapType(typeOf(type)));
  const letters = ({ name }: ColumnModel): string => name.toLowerCase().replaceAll("_", "");
  const samePath = a.jsonPath !== undefined && a.jsonPath === b.jsonPath;
  const similarName = letters(a).includes(letters(b)) || letters(b).includes(letters(a));
  const samePlace = dropped.position === added.position;
  if (!samePath && values(a) !== values(b) && !(similarName && samePlace)) return 0;
  return 1 + Number(samePlace) + 2 * Number(similarName) + 4 * Number(samePath);
}

/** Pairs dropped columns with the added ones that they may have been renamed to, the likeliest pairs first. */
export function lookalikes(dropped: readonly Place[], added: readonly Place[]): Map<string, string> {
  const candidates = dropped.flatMap((from) => added.map((to) => ({ from, to, score: likeness(from, to) })));
  const pairs = new Map<string, string>();
  const taken = new Set<Place>();
  for (const { from, to } of candidates.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)) {
    if (taken.has(from) || taken.has(to)) continue;
    taken.add(from).add(to);
    pairs.set(from.column.name, to.column.name);
  }
  return pairs;
}
