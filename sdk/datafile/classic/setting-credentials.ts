import { credentialSecretName, isCredential } from "../../schema/connection-settings";
import type { Notes } from "../load/notes";
import type { Environment } from "../load/read-text";
import { textOf } from "../parse/settings";
import { CONNECTION_SETTINGS } from "../syntax/directive-names";
import { hasSecret, maskSecrets } from "../syntax/file-template";
import type { Directive } from "../syntax/source";
import { directiveAt } from "./classic-directives";
import { looksLikeCredential, maskCredentials } from "./credential-shapes";
import { lookUp, soleVariable, substitute } from "./variables";
import type { Vault } from "./vault";

const URL_PASSWORD = /(?<=:\/\/[^\s/:@]{0,256}:)[^\s/\0]+(?=@)/;

export interface CredentialContext {
  /** The connection or resource that secrets are named after. */
  readonly owner: string;
  readonly env: Environment;
  readonly vault: Vault;
  readonly notes: Notes;
}

function hideWhole(directive: Directive, value: string, { owner, env, vault, notes }: CredentialContext): string {
  const variable = soleVariable(value, env);
  let isKnown = true;
  const filled = substitute(
    value,
    ({ name, braced }) => {
      isKnown &&= !braced || lookUp(env, name) !== undefined;
      return lookUp(env, name);
    },
    { doubleDollar: false },
  );
  const secretName = variable ?? credentialSecretName(owner, directive.name);
  return vault.hide(
    { place: directive, subject: directive.name, secretName, value: isKnown ? filled : undefined },
    notes,
  );
}

function hideUrlPassword(directive: Directive, value: string, { owner, vault, notes }: CredentialContext): string {
  const { masked, unmask } = maskSecrets(value);
  const secretName = credentialSecretName(owner, `${directive.name}_PASSWORD`);
  const subject = `The password in ${directive.name}`;
  return unmask(
    masked.replace(URL_PASSWORD, (found) => vault.hide({ place: directive, subject, secretName, value: found }, notes)),
  );
}

/** Text beside a reference is a part of the credential. */
function hideRest(directive: Directive, value: string, { owner, vault, notes }: CredentialContext): string {
  const { masked, unmask } = maskSecrets(value);
  const hide = (part: string): string => {
    const secretName = vault.freeName(credentialSecretName(owner, directive.name), part);
    return vault.hide({ place: directive, subject: `A part of ${directive.name}`, secretName, value: part }, notes);
  };
  return unmask(
    masked.replace(/\0\d+\0|([^\0]+)/g, (found, part?: string) => (part && /\w/.test(part) ? hide(part) : found)),
  );
}

function withoutCredentials(directive: Directive, value: string, context: CredentialContext): string {
  const { name } = directive;
  if (isCredential(name, value)) return hideWhole(directive, value, context);
  // A URL's default is a credential only when it has a user, or stands where one would.
  const hasSecretDefault = hasSecret(value) && isCredential(name) && (!name.endsWith("_URL") || value.includes("@"));
  const text = hasSecretDefault ? context.vault.withoutDefaults(value, directive, context.notes) : value;
  return isCredential(name) && !/_(?:URL|JSON)$/.test(name)
    ? hideRest(directive, text, context)
    : hideUrlPassword(directive, text, context);
}

/** An example in a description is often a real URL, with its token. */
export function hideDescriptionCredentials(directive: Directive, notes: Notes): Directive {
  if (directive.name !== "DESCRIPTION" || !looksLikeCredential(textOf(directive))) return directive;
  notes.convert(directive, "A credential in a description became ***.");
  const block = directive.block?.map((line) => ({ ...line, text: maskCredentials(line.text) }));
  return block ? { ...directive, block } : { ...directive, words: directive.words.map(maskCredentials) };
}

/** The directives with each credential replaced by a reference to a secret. */
export function hideSettingCredentials(directives: readonly Directive[], context: CredentialContext): Directive[] {
  return directives.map((directive) => {
    const mayHoldOne = CONNECTION_SETTINGS.includes(directive.name) || /_URI$|^SOURCE$/.test(directive.name);
    if (!mayHoldOne || directive.name === "KAFKA_SSL_CA_PEM") return directive;
    const value = textOf(directive);
    const hidden = withoutCredentials(directive, value, context);
    return hidden === value ? directive : directiveAt(directive, directive.name, hidden);
  });
}
