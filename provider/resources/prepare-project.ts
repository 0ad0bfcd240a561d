import * as pulumi from "@pulumi/pulumi";
import { grantedTokens, keyOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import type { ChildOptions, ProjectArgs } from "./args";
import { joinBranch, type OnBranch } from "./branch";
import { childOptions, keysWith } from "./child-options";
import { type Declaration, declare } from "./declaration";
import { declareKeys } from "./declared-keys";
import { branchOf, CHANGE_ARGS, changeOrderOf, checkArgs } from "./orders";
import { refuseOptions } from "./resource-options";
import type { ChangeOrder, Unsigned } from "./wire";

const DEFINITIONS = ["datasources", "pipes", "connections", "tokens"];
/** What `{ ...defineProject(...) }` brings along, here or in the official SDK. */
const PROJECT_TAGS = ["kind", "_type", "tinybird"];
const PROJECT_ARGS = [
  ...DEFINITIONS,
  ...CHANGE_ARGS,
  "include",
  "secrets",
  "promote",
  "resourceOptions",
  ...PROJECT_TAGS,
];

/** A project that has passed every check the program can make. */
export interface Prepared {
  readonly args: ProjectArgs;
  readonly order: Unsigned<ChangeOrder>;
  readonly declaration: Declaration;
  readonly options: ReadonlyMap<string, ChildOptions>;
  readonly on: OnBranch;
  readonly declaredElsewhere: () => string[];
  readonly retainOnDelete?: boolean;
  readonly formerNames: readonly pulumi.Output<string | undefined>[];
}

/**
 * The engine passes an alias on to children only when it needed that alias for their parent. After an update that
 * stopped for want of one, the parent is in state under both names, so the children must have their own.
 */
function formerNamesOf({ aliases = [] }: pulumi.ComponentResourceOptions): pulumi.Output<string | undefined>[] {
  return aliases.map((alias) =>
    pulumi
      .output(alias)
      .apply((known) => (typeof known === "string" ? known.split("::").slice(3).join("::") : known.name)),
  );
}

function checkTokensAndSecrets(args: ProjectArgs, { files, tokens, secrets }: Declaration): void {
  const granted = new Set(files.flatMap(({ model }) => grantedTokens(model)));
  const idle = tokens.filter(({ name, scopes }) => !scopes && !granted.has(name));
  const taken = Object.keys(args.secrets ?? {}).filter((name) => secrets.has(name));
  const problems = [
    ...idle.map(({ name }) => ({
      resource: `token "${name}"`,
      message:
        "it grants nothing in this project, so Tinybird would not create it. Give it `read`, `append` or `scopes`.",
    })),
    ...taken.map((name) => ({
      resource: `secret "${name}"`,
      message: "a connection keeps a credential under this name. Use another.",
    })),
  ];
  if (problems.length > 0) throw new UserError(problems);
}

/** Everything that can fail happens here, before any resource is registered. */
export function prepareProject(args: ProjectArgs, opts: pulumi.ComponentResourceOptions): Prepared {
  checkArgs(args, PROJECT_ARGS);
  refuseOptions(opts, { ofProject: true });
  const order = changeOrderOf(args, opts);
  const declaration = declare(args, { include: args.include, branch: branchOf(args), connect: order.connect });
  checkTokensAndSecrets(args, declaration);
  const options = childOptions(args, opts, declaration);
  const declaredElsewhere = declareKeys(
    branchOf(args),
    declaration.files.map(({ file }) => keyOf(file)),
  );
  const on = joinBranch(args, keysWith(options, "retainOnDelete").length > 0);
  return {
    args,
    order,
    declaration,
    options,
    on,
    declaredElsewhere,
    retainOnDelete: opts.retainOnDelete,
    formerNames: formerNamesOf(opts),
  };
}
