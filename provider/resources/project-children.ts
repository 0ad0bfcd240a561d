import type * as pulumi from "@pulumi/pulumi";
import type { ResourceKind } from "../../sdk/schema/model";
import { connectionOf, keyOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import type { ChildOptions, ProjectArgs } from "./args";
import { type Branch, joinBranch, type OnBranch } from "./branch";
import { childOptions, keysWith } from "./child-options";
import { checkedSecret, type Declaration, declare, valuesFor } from "./declaration";
import { Deployment } from "./deployment";
import { Connection, Datasource, fileInputs, Pipe } from "./file-resources";
import { Member } from "./member";
import { branchOf, CHANGE_ARGS, changeOrderOf, checkArgs, orderOf, sendOrder } from "./orders";
import { refuseOptions } from "./resource-options";
import { Secret, versionsOf } from "./secret";
import { Token, tokenInputs } from "./token";
import type { ChangeOrder, DeploymentOrder } from "./wire";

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
  readonly order: Omit<ChangeOrder, "owner">;
  readonly declaration: Declaration;
  readonly options: ReadonlyMap<string, ChildOptions>;
  readonly retainOnDelete?: boolean;
}

/** By name in Tinybird. */
export interface Children {
  readonly branch?: Branch;
  readonly deployment: Deployment;
  readonly connections: ReadonlyMap<string, Connection>;
  readonly datasources: ReadonlyMap<string, Datasource>;
  readonly pipes: ReadonlyMap<string, Pipe>;
  readonly tokens: ReadonlyMap<string, Token>;
}

function checkTokensAndSecrets(args: ProjectArgs, { files, tokens, secrets }: Declaration): void {
  const granted = new Set(
    files.flatMap(({ model }) => (model.kind === "connection" ? [] : model.tokens.map(({ token }) => token))),
  );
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
  return {
    args,
    order,
    declaration,
    options: childOptions(args, opts, declaration),
    retainOnDelete: opts.retainOnDelete,
  };
}

function createSecrets(
  parent: pulumi.Resource,
  name: string,
  { args, declaration }: Prepared,
  on: OnBranch,
): Map<string, Secret> {
  const order = sendOrder({ ...orderOf(args), standalone: false }, parent.urn);
  return new Map(
    [...declaration.secrets, ...Object.entries(args.secrets ?? {})].map(([secret, value]) => {
      const member = new Member({
        name: secret,
        value: checkedSecret(secret, value, declaration),
        branch: on.name,
        order,
      });
      return [secret, new Secret(`${name}-${secret}`, member, { ...on.options, parent })];
    }),
  );
}

function createDeployment(parent: pulumi.Resource, name: string, prepared: Prepared, on: OnBranch): Deployment {
  const { declaration, options, retainOnDelete } = prepared;
  const files = declaration.files.map(({ file }) => file);
  const order: Omit<DeploymentOrder, "owner"> = {
    ...prepared.order,
    files,
    tokens: declaration.tokens,
    protect: keysWith(options, "protect"),
    retain: keysWith(options, "retainOnDelete"),
  };
  const member = new Member({
    order: sendOrder(order, parent.urn),
    branch: on.name,
    values: valuesFor(files, declaration),
    secrets: versionsOf(createSecrets(parent, name, prepared, on)),
  });
  return new Deployment(name, member, { ...on.options, parent, retainOnDelete });
}

/** Registers the branch, the secrets, the deployment, and then one resource for each file and token. */
export function createChildren(parent: pulumi.Resource, name: string, prepared: Prepared): Children {
  const { args, declaration, options } = prepared;
  const outlives = keysWith(options, "retainOnDelete").length > 0;
  const on = joinBranch(args, { parent: { resource: parent, name }, outlives });
  const deployment = createDeployment(parent, name, prepared, on);
  const optionsOf = (key: string, after?: pulumi.Resource): pulumi.CustomResourceOptions => ({
    ...options.get(key),
    parent,
    dependsOn: after ? [deployment, after] : [deployment],
    deletedWith: deployment,
  });

  const order = { ...prepared.order, standalone: false };
  function createFiles<T>(
    kind: ResourceKind,
    Resource: new (name: string, member: Member, opts: pulumi.CustomResourceOptions) => T,
    connections?: ReadonlyMap<string, Connection>,
  ): Map<string, T> {
    const created = new Map<string, T>();
    for (const { model, file } of declaration.files) {
      if (model.kind !== kind) continue;
      const member = new Member({ ...fileInputs(file, declaration, order, parent.urn), branch: on.name });
      const opts = optionsOf(keyOf(model), connections?.get(connectionOf(model) ?? ""));
      created.set(model.name, new Resource(`${name}-${model.name}`, member, opts));
    }
    return created;
  }
  const connections = createFiles("connection", Connection);
  const datasources = createFiles("datasource", Datasource, connections);
  const pipes = createFiles("pipe", Pipe, connections);
  const tokens = new Map(
    declaration.tokens.map((token) => {
      const member = new Member({
        ...tokenInputs(token),
        branch: on.name,
        order: sendOrder(orderOf(args), parent.urn),
      });
      return [token.name, new Token(`${name}-${token.name}`, member, optionsOf(keyOf(token)))];
    }),
  );
  return { branch: on.resource, deployment, connections, datasources, pipes, tokens };
}
