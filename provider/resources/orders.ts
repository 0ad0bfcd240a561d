import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { didYouMean } from "../../sdk/schema/closest";
import { UserError } from "../../sdk/schema/user-error";
import { targetBranch } from "../api/branch-name";
import type { ChangeArgs, ProjectArgs, TargetArgs } from "./args";
import { timeoutsOf } from "./resource-options";
import type { ChangeOrder, Order, Unsigned } from "./wire";

const names = z.array(z.string(), "must be a list of names");
const anything = z.unknown();

const shapes = {
  branch: z.union([z.string().min(1), z.literal(false)], "must be a branch's name, or false"),
  data: z.literal("last_partition", 'must be "last_partition"'),
  adopt: z.union([z.boolean(), names], "must be true or a list of names"),
  allowDataLoss: z.array(z.string(), 'must be a list of names, such as ["events.user_agent"]'),
  method: z.enum(["deploy", "build"], 'must be "deploy" or "build"'),
  promote: z.enum(["auto", "manual"], 'must be "auto" or "manual"'),
  connectBranch: z.boolean("must be true or false"),
  probe: z.union(
    [
      z.boolean(),
      z.strictObject({ samples: z.boolean().optional(), timeoutSeconds: z.number().positive().optional() }),
    ],
    "must be true, false or { samples, timeoutSeconds }",
  ),
  include: z.array(z.string(), "must be a list of files, folders or globs"),
  secrets: z.record(z.string(), anything, "must map each secret's name to its value"),
  resourceOptions: z.record(z.string(), z.looseObject({}), "must map each name to its options"),
} satisfies Partial<Record<keyof ProjectArgs, z.ZodType>>;

export const TARGET_ARGS = ["branch", "data", "adopt"] as const;
export const CHANGE_ARGS = [...TARGET_ARGS, "allowDataLoss", "method", "connectBranch", "probe"] as const;

/** Checks arguments that a JavaScript program may have wrong. A misspelt `pipes` would otherwise delete every pipe. */
export function checkArgs(args: object, known: readonly string[]): void {
  if (typeof args !== "object" || args === null) throw new UserError("the second argument must be an object.");
  const checks = new Map<string, z.ZodType>(Object.entries(shapes));
  const problems = Object.entries(args).flatMap(([name, value]) => {
    if (!known.includes(name)) return [{ message: `there is no argument "${name}".${didYouMean(name, known)}` }];
    const issue = value === undefined ? undefined : checks.get(name)?.safeParse(value).error?.issues[0];
    return issue ? [{ message: `\`${name}\` ${issue.message}.` }] : [];
  });
  if (problems.length > 0) throw new UserError(problems);
}

/** The branch that a resource goes to: by its argument, else by stack config, else by the stack's name. */
export function branchOf({ branch }: TargetArgs): string | undefined {
  return targetBranch(pulumi.getStack(), branch ?? new pulumi.Config("tinybird").get("branch"));
}

/** The owner of the resources that are in no `Project`. */
export function stackOwner(): string {
  return `urn:pulumi:${pulumi.getStack()}::${pulumi.getProject()}`;
}

export function orderOf({ adopt = false }: TargetArgs): Unsigned<Order> {
  return { preview: pulumi.runtime.isDryRun(), adopt };
}

export function changeOrderOf(
  args: ChangeArgs & Pick<ProjectArgs, "promote">,
  opts: pulumi.ResourceOptions,
): Unsigned<ChangeOrder> {
  const { method = "deploy", promote = "auto", probe = true } = args;
  const onMain = branchOf(args) === undefined;
  if (method === "build" && onMain) {
    throw new UserError(
      'method: "build" may empty datasources, so it is only for branches. Use "deploy" on this stack.',
    );
  }
  if (method === "build" && promote === "manual")
    throw new UserError('a build has no staging. Remove promote: "manual".');
  return {
    ...orderOf(args),
    allowDataLoss: [...(args.allowDataLoss ?? [])].sort(),
    method,
    promote,
    connect: onMain || args.connectBranch === true,
    withData: args.data !== undefined,
    probe: probe === true ? {} : probe,
    timeouts: timeoutsOf(opts),
  };
}

/** The `order` input. It is a promise because an Output of the project's URN would make its children wait for themselves. */
export function sendOrder(order: object | (() => object), owner: pulumi.Input<string>): Promise<string> {
  return new Promise((resolve) =>
    pulumi
      .output(owner)
      .apply((urn) => resolve(JSON.stringify({ ...(typeof order === "function" ? order() : order), owner: urn }))),
  );
}
