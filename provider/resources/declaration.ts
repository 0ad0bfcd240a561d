import * as pulumi from "@pulumi/pulumi";
import { renderDatafile } from "../../sdk/datafile/render/render-datafile";
import { secretValueProblems } from "../../sdk/datafile/render/secret-values";
import { credentialSecretName, normalizeSetting } from "../../sdk/schema/connection-settings";
import type { ProjectConfig } from "../../sdk/schema/definitions/project-config";
import type { ResourceModel, TokenModel } from "../../sdk/schema/model";
import { grantedTokens, keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";
import { secret } from "../../sdk/schema/secret";
import { defaultGroupId, toModel } from "../../sdk/schema/to-model";
import { UserError } from "../../sdk/schema/user-error";
import { validateProject } from "../../sdk/schema/validate";
import { forBranch } from "./branch-isolation";
import { readIncluded, type Source } from "./included-files";
import { fillIn, placeholder, placeholdersIn } from "./placeholders";
import { plainly } from "./tinybird-resource";
import type { DesiredFile } from "./wire";

export interface DeclaredFile {
  readonly model: ResourceModel;
  /** Its text has a placeholder for each value of another resource. */
  readonly file: DesiredFile;
}

/** Definitions and datafiles, reduced to what the resources are made of. */
export interface Declaration {
  readonly files: readonly DeclaredFile[];
  readonly tokens: readonly TokenModel[];
  /** By placeholder. */
  readonly values: ReadonlyMap<string, pulumi.Output<string>>;
  /** The credentials found in connections, by the name of the secret that holds each. */
  readonly secrets: ReadonlyMap<string, pulumi.Output<string>>;
}

function asText(value: unknown, subject: string): pulumi.Output<string> {
  return pulumi.output(value as pulumi.Input<string>).apply((known: unknown) => {
    if (typeof known === "string" || typeof known === "number") return String(known);
    throw new pulumi.RunError(
      `${subject} must be a string, but its Output gave ${known === undefined ? "nothing" : typeof known}.`,
    );
  });
}

function fileOf({ model, text }: Source): DesiredFile {
  const { kind, name } = model;
  return {
    ...(text === undefined ? renderDatafile(model) : { kind, name, text }),
    ...(model.kind === "datasource" && { hints: model.hints }),
    ...(model.kind === "pipe" && { contract: model.contract }),
  };
}

/** A token that only `TOKEN` lines name is a token of the project as well. */
function tokensOf(resources: readonly ResourceModel[], defined: readonly TokenModel[]): TokenModel[] {
  const granted = resources.flatMap(grantedTokens);
  const implied = granted.map((name): TokenModel => ({ kind: "token", name }));
  return [...new Map([...implied, ...defined].map((token) => [token.name, token])).values()];
}

/** Validates everything at once, and renders it for the main workspace or a branch. */
export function declare(
  definitions: ProjectConfig,
  options: { readonly include?: readonly string[]; readonly branch?: string; readonly connect: boolean },
): Declaration {
  const values = new Map<string, pulumi.Output<string>>();
  const secrets = new Map<string, pulumi.Output<string>>();
  const defined = toModel(definitions, {
    groupId: (datasource) => defaultGroupId(datasource, `${pulumi.getProject()}_${pulumi.getStack()}`),
    resolve(value, { kind, name, field, directive, credential }) {
      const text = asText(value, `\`${field}\` of ${kind} "${name}"`);
      if (!credential) {
        const standIn = placeholder(values.size);
        values.set(standIn, text);
        return standIn;
      }
      const secretName = credentialSecretName(name, field);
      secrets.set(
        secretName,
        text.apply((known) => normalizeSetting(directive ?? field, known)),
      );
      return secret(secretName);
    },
  });
  const included = readIncluded(options.include ?? [], (name, value) => secrets.set(name, pulumi.output(value)));
  const all: Source[] = [...resourcesOf(defined).map((model) => ({ model })), ...included];
  const models = all.map(({ model }) => model);
  // Pipes may read what other stacks own, so what a name refers to is settled against the live workspace.
  const problems = validateProject(projectOf(models, defined.tokens), { partial: true });
  if (problems.length > 0) throw new UserError(problems);

  const files = all.map((one) => {
    const model = options.branch === undefined ? one.model : forBranch(one.model, options.branch, options.connect);
    return { model, file: fileOf(model === one.model ? one : { model }) };
  });
  return { files, tokens: tokensOf(models, defined.tokens), values, secrets };
}

/** The `values` input of these files: each value on its own, so that one unknown hides nothing else. */
export function valuesFor(files: readonly DesiredFile[], { values }: Declaration): pulumi.Inputs {
  const used = files.flatMap(({ text }) => placeholdersIn(text));
  return Object.fromEntries(
    used.flatMap((name) => {
      const value = values.get(name);
      return value ? [[name, { value, secret: pulumi.isSecret(value) }]] : [];
    }),
  );
}

/** The `datafile` input: unknown while a value is, and a Pulumi secret if a value is. */
export function datafileInput(file: DesiredFile, { values }: Declaration): pulumi.Input<string> {
  const used = placeholdersIn(file.text).filter((name) => values.has(name));
  if (used.length === 0) return file.text;
  return pulumi.all(used.map((name) => values.get(name) ?? "")).apply((known) => {
    const byName = new Map(used.map((name, index) => [name, known[index] ?? ""]));
    return plainly(keyOf(file), () => fillIn(file, byName).text);
  });
}

/** A secret's value, which fails when a file that uses it would misread it: Tinybird pastes it in unescaped. */
export function checkedSecret(
  name: string,
  value: pulumi.Input<string>,
  { files }: Declaration,
): pulumi.Output<string> {
  return pulumi.output(value).apply((known) => {
    const valueOf = (wanted: string): string | undefined =>
      wanted === name && typeof known === "string" ? known : undefined;
    const problems = files.flatMap(({ file }) => secretValueProblems(file, valueOf));
    if (problems.length > 0) throw new pulumi.RunError(new UserError(problems).message);
    return known;
  });
}
