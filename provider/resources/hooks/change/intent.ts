import type { EvolutionHints, TokenModel } from "../../../../sdk/schema/model";
import { conceal } from "../../../api/redact";
import { digestOf } from "../../../api/digest";
import { UNKNOWN_VALUE } from "../../../plan/plan-types";
import { fillIn } from "../../placeholders";
import { type ChangeOrder, type DesiredFile, type LateInputs, PULUMI_UNKNOWN } from "../../wire";

/** What a hook wants of the workspace. Everything that it does not mention stays as it is. */
export interface Intent {
  readonly order: ChangeOrder;
  readonly files: readonly DesiredFile[];
  readonly tokens: readonly TokenModel[];
  /** What the stack owns, by key. With an id, only the resource that has this id. */
  readonly owned: ReadonlyMap<string, string | undefined>;
  /** Keys to remove, if they are live and ours. */
  readonly dropped: readonly string[];
  /** Keys of the files that other resources of the stack declare. */
  readonly elsewhere?: readonly string[];
  /** The hints that have had their effect already, by key. */
  readonly deployedHints?: Readonly<Record<string, EvolutionHints | undefined>>;
  /** Plan the dropped datasources as drops, but leave each to its own `delete`. */
  readonly deferDrops: boolean;
  /** Versions of the secrets that we write, now and when connections last read them. */
  readonly secrets: Readonly<Record<string, string>>;
  readonly deployedSecrets: Readonly<Record<string, string>>;
  /** While this deployment is live, a file with this digest is live as it is, and need not be read. */
  readonly known?: { readonly deploymentId: string; readonly digests: Readonly<Record<string, string>> };
}

export function digestOfFile({ text, hints, contract }: DesiredFile): string {
  return digestOf(JSON.stringify([text, hints, contract]), 12);
}

/** The files with the values of other resources in place, or a stand-in for those that are not known yet. */
export function withValues(files: readonly DesiredFile[], { values = {} }: LateInputs): DesiredFile[] {
  const entries = Object.entries(values);
  for (const [, { value, secret }] of entries) if (secret && value !== PULUMI_UNKNOWN) conceal(value);
  const known = new Map(entries.map(([name, { value }]) => [name, value === PULUMI_UNKNOWN ? UNKNOWN_VALUE : value]));
  return files.map((file) => fillIn(file, known));
}
