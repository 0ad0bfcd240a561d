import { isCredential } from "../../schema/connection-settings";
import { secret } from "../../schema/secret";
import type { Environment } from "../load/read-text";
import type { SourceFile } from "../load/source-file";
import { settingOf } from "../parse/parse-connection";
import { textOf } from "../parse/settings";
import { CONNECTION_SETTINGS } from "../syntax/directive-names";
import { maskSecrets } from "../syntax/file-template";
import { isKept } from "../syntax/kept-directives";
import type { Directive } from "../syntax/source";
import { directiveAt } from "./classic-directives";
import { lookUp, substitute, type Variable } from "./variables";

const NEVER_EXPANDED = new Set(["DESCRIPTION", "TAGS", "TOKEN", "SHARED_WITH", "SCHEMA", "INDEXES", "FORWARD_QUERY"]);
/** Where a secret can do the job of a variable that is not set. */
const TAKES_A_SECRET = new Set([
  ...CONNECTION_SETTINGS,
  ...["KAFKA_TOPIC", "KAFKA_GROUP_ID", "IMPORT_BUCKET_URI", "EXPORT_BUCKET_URI", "EXPORT_KAFKA_TOPIC"],
]);

export interface EnvironmentOptions {
  readonly env: Environment;
  /** In a Forward project `$WORD` and `$$` are text: the server cannot see this machine's environment. */
  readonly isForward: boolean;
}

function resolver(
  directive: Directive,
  { notes }: SourceFile,
  options: EnvironmentOptions,
): (variable: Variable) => string | undefined {
  return ({ name, braced }: Variable): string | undefined => {
    if (!braced && options.isForward) return undefined;
    const value = lookUp(options.env, name);
    const subject = `The environment variable ${name}`;
    if (value !== undefined) notes.convert(directive, `${subject} was replaced by its value.`);
    // A bare word that is not set may be text, such as the consumer group $Default.
    if (value !== undefined || !braced) return value;
    if (TAKES_A_SECRET.has(directive.name)) {
      notes.convert(directive, `${subject} is not set, and became the secret ${name}.`);
      return secret(name);
    }
    if (options.isForward) notes.warn(directive, `${subject} is not set, so \${${name}} is kept as text.`);
    else notes.report(directive, `${directive.name} needs the environment variable ${name}. Set it.`);
    return undefined;
  };
}

/** In SQL a `$` is usually a JSONPath's or a pattern's. Only `${NAME}` in an included file is taken for a variable. */
function expandSql(directive: Directive, { notes, start }: SourceFile, env: Environment): Directive {
  const block = directive.block?.map((line) => {
    const valueOf = ({ name, braced }: Variable): string | undefined => {
      const value = braced && line.file !== start.file ? lookUp(env, name) : undefined;
      if (value !== undefined) notes.convert(line, `The environment variable ${name} was replaced by its value.`);
      return value;
    };
    return line.text.includes("${") ? { ...line, text: substitute(line.text, valueOf, { doubleDollar: false }) } : line;
  });
  return block ? { ...directive, block } : directive;
}

function expandValue(directive: Directive, file: SourceFile, options: EnvironmentOptions): Directive {
  const value = directive.name === "KAFKA_SSL_CA_PEM" ? settingOf(directive) : textOf(directive);
  if (isCredential(directive.name, value)) return directive;
  const { masked, unmask } = maskSecrets(value);
  const expanded = unmask(substitute(masked, resolver(directive, file, options), { doubleDollar: !options.isForward }));
  if (expanded !== value && value.includes("$$"))
    file.notes.convert(directive, '"$$" was read as "$", as tb reads it.');
  return expanded === value ? directive : directiveAt(directive, directive.name, expanded);
}

/** Fills in environment variables, as `tb` does before it sends a Classic file. Credentials are left for later. */
export function expandEnvironment(file: SourceFile, options: EnvironmentOptions): Directive[] {
  return file.directives.map((directive) => {
    const { name, words, block } = directive;
    if (name === "SQL") return file.hasIncludes ? expandSql(directive, file, options.env) : directive;
    if (NEVER_EXPANDED.has(name) || isKept(name)) return directive;
    const hasDollar = (block?.map(({ text }) => text) ?? words).some((text) => text.includes("$"));
    return hasDollar ? expandValue(directive, file, options) : directive;
  });
}
