import type * as pulumi from "@pulumi/pulumi";
import type { ResourceKind } from "../../sdk/schema/model";
import { connectionOf, keyOf } from "../../sdk/schema/project-model";
import { secretReferences } from "../../sdk/schema/secret";
import type { Branch, OnBranch } from "./branch";
import { keysWith } from "./child-options";
import { checkedSecret, valuesFor } from "./declaration";
import { Deployment } from "./deployment";
import { Connection, Datasource, fileInputs, Pipe } from "./file-resources";
import { Member } from "./member";
import { orderOf, sendOrder } from "./orders";
import type { Prepared } from "./prepare-project";
import { Secret, versionsOf } from "./secret";
import { Token, tokenInputs } from "./token";
import type { DeploymentOrder, Unsigned } from "./wire";

/** By name in Tinybird. */
export interface Children {
  readonly branch?: Branch;
  readonly deployment: Deployment;
  readonly connections: ReadonlyMap<string, Connection>;
  readonly datasources: ReadonlyMap<string, Datasource>;
  readonly pipes: ReadonlyMap<string, Pipe>;
  readonly tokens: ReadonlyMap<string, Token>;
}

/** The `Project` that children are made for. */
interface Family {
  readonly parent: pulumi.Resource;
  readonly name: string;
  readonly prepared: Prepared;
}

/** A child's name, and its options for the project's earlier names. */
function childOf({ parent, name, prepared }: Family, suffix?: string): [string, pulumi.CustomResourceOptions] {
  const named = (project: string): string => (suffix === undefined ? project : `${project}-${suffix}`);
  return [
    named(name),
    { parent, aliases: prepared.formerNames.map((former) => former.apply((old) => ({ name: named(old ?? name) }))) },
  ];
}

function createSecrets(family: Family, on: OnBranch): Map<string, Secret> {
  const { args, declaration } = family.prepared;
  const order = sendOrder({ ...orderOf(args), standalone: false }, family.parent.urn);
  return new Map(
    [...declaration.secrets, ...Object.entries(args.secrets ?? {})].map(([secret, value]) => {
      const member = new Member({
        name: secret,
        value: checkedSecret(secret, value, declaration),
        branch: on.name,
        order,
      });
      const [name, opts] = childOf(family, secret);
      return [secret, new Secret(name, member, { ...on.options, ...opts })];
    }),
  );
}

function createDeployment(family: Family, on: OnBranch, secrets: ReadonlyMap<string, Secret>): Deployment {
  const { declaration, options, retainOnDelete } = family.prepared;
  const files = declaration.files.map(({ file }) => file);
  // Read once the project is registered, by when the rest of the stack has been declared.
  const order = (): Unsigned<DeploymentOrder> => ({
    ...family.prepared.order,
    files,
    tokens: declaration.tokens,
    protect: keysWith(options, "protect"),
    retain: keysWith(options, "retainOnDelete"),
    elsewhere: family.prepared.declaredElsewhere(),
  });
  const member = new Member({
    order: sendOrder(order, family.parent.urn),
    branch: on.name,
    values: valuesFor(files, declaration),
    secrets: versionsOf(secrets),
  });
  const [name, opts] = childOf(family);
  return new Deployment(name, member, { ...on.options, ...opts, retainOnDelete });
}

type ChildClass<T> = new (name: string, member: Member, opts: pulumi.CustomResourceOptions) => T;

/** Registers the branch, the secrets, the deployment, and then one resource for each file and token. */
export function createChildren(parent: pulumi.Resource, projectName: string, prepared: Prepared): Children {
  const { args, declaration, options } = prepared;
  const family = { parent, name: projectName, prepared };
  const { on } = prepared;
  const secrets = createSecrets(family, on);
  const deployment = createDeployment(family, on, secrets);

  function create<T>(
    Child: ChildClass<T>,
    of: { kind: string; name: string },
    props: pulumi.Inputs,
    needs: pulumi.Resource[] = [],
  ): [string, T] {
    const [name, { aliases = [] }] = childOf(family, of.name);
    const own = options.get(keyOf(of));
    const opts = {
      ...own,
      aliases: [...aliases, ...(own?.aliases ?? [])],
      parent,
      dependsOn: [deployment, ...needs],
      deletedWith: deployment,
    };
    return [of.name, new Child(name, new Member(on.name === undefined ? props : { ...props, branch: on.name }), opts)];
  }
  function createFiles<T>(
    kind: ResourceKind,
    Child: ChildClass<T>,
    connections?: ReadonlyMap<string, Connection>,
  ): Map<string, T> {
    const order = { ...prepared.order, standalone: false };
    const files = declaration.files.filter(({ model }) => model.kind === kind);
    return new Map(
      files.map(({ model, file }) => {
        // When they leave the program together, what a file needs must be deleted after it.
        const needs = [
          connections?.get(connectionOf(model) ?? ""),
          ...secretReferences(file.text).map(({ name }) => secrets.get(name)),
        ];
        return create(
          Child,
          model,
          fileInputs(file, declaration, order, parent.urn),
          needs.flatMap((need) => need ?? []),
        );
      }),
    );
  }
  const connections = createFiles("connection", Connection);
  const datasources = createFiles("datasource", Datasource, connections);
  const pipes = createFiles("pipe", Pipe, connections);
  const order = sendOrder(orderOf(args), parent.urn);
  const tokens = new Map(declaration.tokens.map((token) => create(Token, token, { ...tokenInputs(token), order })));
  return { branch: on.resource, deployment, connections, datasources, pipes, tokens };
}
