import type * as pulumi from "@pulumi/pulumi";
import { didYouMean } from "../../sdk/schema/closest";
import { keyOf, splitKey } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import type { ChildOptions, ProjectArgs } from "./args";
import type { Declaration } from "./declaration";
import { refuseOptions } from "./resource-options";

const ALLOWED = ["protect", "retainOnDelete", "aliases"];

function keysNamed(name: string, args: ProjectArgs, keys: readonly string[]): string[] {
  const byName = keys.filter((key) => splitKey(key)[0] === name);
  if (byName.length > 0) return byName;
  const groups = [args.datasources, args.pipes, args.connections, args.tokens];
  const definitions = groups.flatMap((group) => (group && Object.hasOwn(group, name) && group[name]) || []);
  return definitions.map(({ _name, _type }) => keyOf({ kind: _type, name: _name }));
}

function check(name: string, options: ChildOptions, matches: readonly string[], names: readonly string[]): void {
  refuseOptions(options);
  const other = Object.keys(options).find((option) => !ALLOWED.includes(option));
  if (other) throw new UserError(`resourceOptions.${name} takes ${ALLOWED.join(", ")}, but not \`${other}\`.`);
  if (matches.length > 0) return;
  throw new UserError(`resourceOptions names "${name}", which is not in the project.${didYouMean(name, names)}`);
}

/** The options of every child, by key: the project's `protect` and `retainOnDelete`, overridden by `resourceOptions`. */
export function childOptions(
  args: ProjectArgs,
  { protect, retainOnDelete }: pulumi.ComponentResourceOptions,
  { files, tokens }: Declaration,
): Map<string, ChildOptions> {
  const children = [...files.map(({ file }) => file), ...tokens];
  const keys = children.map(keyOf);
  const options = new Map<string, ChildOptions>(keys.map((key) => [key, { protect, retainOnDelete }]));
  const grantedOnly = new Set(tokens.filter(({ scopes }) => !scopes).map(keyOf));
  for (const [name, own] of Object.entries(args.resourceOptions ?? {})) {
    const matches = keysNamed(name, args, keys);
    check(
      name,
      own,
      matches,
      children.map((child) => child.name),
    );
    if (own.retainOnDelete && matches.every((key) => grantedOnly.has(key))) {
      throw new UserError(
        `token "${name}" lives in the files that grant it, so it cannot be retained alone. Retain those.`,
      );
    }
    for (const key of matches) options.set(key, { ...options.get(key), ...own });
  }
  return options;
}

/** The keys of the children that have an option. */
export function keysWith(options: ReadonlyMap<string, ChildOptions>, option: "protect" | "retainOnDelete"): string[] {
  return [...options].flatMap(([key, own]) => (own[option] ? [key] : [])).sort();
}
