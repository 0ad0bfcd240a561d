import type * as pulumi from "@pulumi/pulumi";
import type { ConnectionLike } from "../../sdk/schema/definitions/connections";
import type { DatasourceLike } from "../../sdk/schema/definitions/datasource";
import type { PipeLike } from "../../sdk/schema/definitions/pipe";
import type { ResourceKind } from "../../sdk/schema/model";
import { keyOf } from "../../sdk/schema/project-model";
import { secretReferences } from "../../sdk/schema/secret";
import { UserError } from "../../sdk/schema/user-error";
import type { ChangeArgs } from "./args";
import { checkedSecret, datafileInput, type Declaration, declare, valuesFor } from "./declaration";
import { declareKeys } from "./declared-keys";
import { type Member, register, type Registration } from "./member";
import { CHANGE_ARGS, changeOrderOf, sendOrder, stackOwner } from "./orders";
import { Secret, versionsOf } from "./secret";
import { TinybirdResource } from "./tinybird-resource";
import type { DesiredFile, FileOrder, Unsigned } from "./wire";

/** The arguments of a resource that stands outside any `Project`. */
export interface FileArgs<Definition> extends ChangeArgs {
  /** What the matching `define*` function returned. */
  readonly definition: Definition;
}

export type DatasourceArgs = FileArgs<DatasourceLike>;
export type PipeArgs = FileArgs<PipeLike>;
export type ConnectionArgs = FileArgs<ConnectionLike>;

export function fileInputs(
  file: DesiredFile,
  declaration: Declaration,
  order: Unsigned<FileOrder>,
  owner: pulumi.Input<string>,
): pulumi.Inputs {
  const datafile = datafileInput(file, declaration);
  const late = typeof datafile !== "string";
  return {
    name: file.name,
    datafile,
    ...(late && { values: valuesFor([file], declaration) }),
    order: sendOrder({ ...order, hints: file.hints, template: late ? file.text : undefined }, owner),
  };
}

function registerFile(
  kind: ResourceKind,
  name: string,
  args: FileArgs<{ readonly _name: string }> | Member,
  opts: pulumi.CustomResourceOptions,
): Registration {
  return register(`${kind} "${name}"`, args, opts, [...CHANGE_ARGS, "definition"], (own, branch) => {
    const order = changeOrderOf(own, opts);
    const declaration = declare({ [`${kind}s`]: { definition: own.definition } }, { branch, connect: order.connect });
    const file = declaration.files.find(
      ({ model }) => model.kind === kind && model.name === own.definition._name,
    )?.file;
    if (!file) throw new UserError(`\`definition\` must be the definition of a ${kind}.`);

    declareKeys(branch, [keyOf(file)]);
    const used = new Set(secretReferences(file.text).map((reference) => reference.name));
    const secrets = new Map<string, Secret>();
    for (const [secret, value] of declaration.secrets) {
      if (!used.has(secret)) continue;
      const secretArgs = {
        name: secret,
        value: checkedSecret(secret, value, declaration),
        branch: own.branch,
        adopt: own.adopt,
      };
      secrets.set(secret, new Secret(`${name}-${secret}`, secretArgs, { parent: opts.parent }));
    }
    const inputs = fileInputs(file, declaration, { ...order, standalone: true, contract: file.contract }, stackOwner());
    return { props: { ...inputs, secrets: versionsOf(secrets) } };
  });
}

/**
 * A datasource. It is never replaced: it evolves, and is dropped only with consent that names it.
 * @example new tinybird.Datasource("events", { definition: events });
 */
export class Datasource extends TinybirdResource {
  /** The datasource's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  declare readonly datasourceId: pulumi.Output<string>;

  constructor(name: string, args: DatasourceArgs | Member, opts: pulumi.CustomResourceOptions = {}) {
    const { props, opts: options } = registerFile("datasource", name, args, opts);
    super("Datasource", name, { ...props, datasourceId: undefined }, options);
  }
}

/**
 * An endpoint, materialized view, copy, sink or plain pipe.
 * @example new tinybird.Pipe("top-pages", { definition: topPages }, { dependsOn: [eventsTable] });
 */
export class Pipe extends TinybirdResource {
  /** The pipe's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  declare readonly pipeId: pulumi.Output<string>;
  /** Where an endpoint answers in JSON. Undefined for other pipes. */
  declare readonly url: pulumi.Output<string>;

  constructor(name: string, args: PipeArgs | Member, opts: pulumi.CustomResourceOptions = {}) {
    const { props, opts: options } = registerFile("pipe", name, args, opts);
    super("Pipe", name, { ...props, pipeId: undefined, url: undefined }, options);
  }
}

/**
 * A connection to Kafka, S3, GCS or DynamoDB. Its credentials become secrets by themselves.
 * @example new tinybird.Connection("clicks", { definition: kafka });
 */
export class Connection extends TinybirdResource {
  /** The connection's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  declare readonly connectionId: pulumi.Output<string>;

  constructor(name: string, args: ConnectionArgs | Member, opts: pulumi.CustomResourceOptions = {}) {
    const { props, opts: options } = registerFile("connection", name, args, opts);
    super("Connection", name, { ...props, connectionId: undefined }, options);
  }
}
