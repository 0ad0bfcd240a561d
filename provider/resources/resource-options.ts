import type * as pulumi from "@pulumi/pulumi";
import { UserError } from "../../sdk/schema/user-error";
import type { ChangeOrder } from "./wire";

const IMPORT =
  "Pulumi cannot import dynamic resources. Run `pulumi-tinybird import` to write the program for an existing " +
  "workspace, or set `adopt: true` to take over what already exists.";
const REPLACE = "a resource in Tinybird evolves in place and is never replaced. Remove the option.";
const TRANSFORM =
  "the project's Deployment must know each child's options before it runs. Set them with `resourceOptions`.";

const REFUSED: Readonly<Record<string, string>> = {
  import: IMPORT,
  id: IMPORT,
  ignoreChanges:
    "Tinybird deploys whole files, so an ignored change would be deployed all the same. " +
    "To let somebody else manage a resource, give it `retainOnDelete`, run `pulumi up`, and take it out of the program.",
  replaceOnChanges: REPLACE,
  deleteBeforeReplace: REPLACE,
  replaceWith: REPLACE,
  replacementTrigger: REPLACE,
};

function isSet(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
}

/** Refuses the options that could not do what they promise. */
export function refuseOptions(opts: object, { ofProject = false } = {}): void {
  const refused = ofProject ? { ...REFUSED, transforms: TRANSFORM, transformations: TRANSFORM } : REFUSED;
  const problems = Object.entries(refused)
    .filter(([option]) => isSet(Reflect.get(opts, option)))
    .map(([option, reason]) => ({ message: `the \`${option}\` option cannot be used: ${reason}` }));
  if (problems.length > 0) throw new UserError(problems);
}

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DURATION_PART = /(\d+(?:\.\d+)?)(ms|s|m|h)/g;

function parseDuration(text: string | undefined): number | undefined {
  if (!text) return undefined;
  if (text.replace(DURATION_PART, "") !== "") {
    throw new UserError(`customTimeouts: "${text}" is not a duration. Write it like "90s", "45m" or "2h30m".`);
  }
  return [...text.matchAll(DURATION_PART)].reduce((sum, [, n, unit = ""]) => sum + Number(n) * (UNIT_MS[unit] ?? 0), 0);
}

/** The engine neither enforces `customTimeouts` on dynamic resources nor passes them on, so the order carries them. */
export function timeoutsOf({ customTimeouts: given }: pulumi.ResourceOptions): ChangeOrder["timeouts"] {
  return {
    create: parseDuration(given?.create),
    update: parseDuration(given?.update),
    delete: parseDuration(given?.delete),
  };
}
