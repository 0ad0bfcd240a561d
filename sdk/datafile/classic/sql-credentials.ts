import { credentialSecretName } from "../../schema/connection-settings";
import type { NodeModel } from "../../schema/model";
import { secretReferences } from "../../schema/secret";
import { unquote } from "../../schema/sql/quote";
import { significantTokens, tokenize, type SqlToken } from "../../schema/sql/tokenize";
import { escapeTemplate } from "../syntax/file-template";
import type { Place } from "../syntax/source";
import { looksLikeCredential } from "./credential-shapes";
import type { CredentialContext } from "./setting-credentials";

const DATABASES = /^(?:postgresql|mysql|mongodb)$/i;
const SERVERS = /^remote(?:Secure)?$/i;
const BUCKETS = /^(?:s3|gcs|iceberg(?:S3)?|deltaLake|hudi)$/i;
const AZURE = /^(?:azureBlobStorage|icebergAzure)$/i;
const CIPHERS = /^(?:(?:en|de|tryDe)crypt|aes_(?:en|de)crypt_mysql)$/i;
const CALLS = [DATABASES, SERVERS, BUCKETS, AZURE, CIPHERS, /^(?:url|headers)$/];
const ANY_CALL = new RegExp(`\\b(?:${CALLS.map(({ source }) => source.slice(1, -1)).join("|")})\\s*\\(`, "i");
const FORMAT = /^'(?:NOSIGN|auto|(?:CSV|TSV|TabSeparated|JSON|Parquet|ORC|Avro|Arrow|Native|LineAs|RawBLOB)[a-z]*)'$/i;
const SECRET_KEYWORD = /password|secret|access_key|account_key|token|authorization|api.?key/i;
const URL_WITH_PASSWORD = /^'\w+:\/\/[^\s/:@]*:[^\s/]+@/;
/** Host, database, table, user, password. Azure's account key stands there too. */
const PASSWORD_POSITION = 4;
/** Mode, text, key. */
const CIPHER_KEY_POSITION = 2;
/** `password: hunter2`. The digit tells it from prose about a column. */
const NOTED_PASSWORD = /\b(?:password|passwd|pwd|secret|api[ _-]?key)[ \t]{0,8}[:=][ \t]{0,8}(?=\S{0,64}\d)\S{5}/i;
const COMMENT_LEFT_OUT = "/* A comment that held a credential was left out. */";

interface Call {
  readonly name: string;
  readonly args: SqlToken[][];
}

/** A string, a template tag or a comment that holds a credential. */
interface Holder {
  readonly token: SqlToken;
  /** The function that it is an argument of, and which one. */
  readonly argument?: { readonly call: string; readonly part: string };
}

function partAt({ name, args }: Call, position: number): string | undefined {
  const [first, second, third] = args[position] ?? [];
  const isFormat = (at: number): boolean => FORMAT.test(args[at]?.[0]?.text ?? "");
  if (CIPHERS.test(name)) return position === CIPHER_KEY_POSITION ? "key" : undefined;
  if (second?.text === "=" && third) return SECRET_KEYWORD.test(first?.text ?? "") ? "password" : undefined;
  if (position === 0) return URL_WITH_PASSWORD.test(first?.text ?? "") ? "address" : undefined;
  if (DATABASES.test(name)) return position === PASSWORD_POSITION ? "password" : undefined;
  if (AZURE.test(name)) return position === PASSWORD_POSITION && !isFormat(position - 1) ? "key" : undefined;
  if (SERVERS.test(name)) {
    const isQualified = args[1]?.some(({ text }) => text.includes(".")) === true;
    return position === PASSWORD_POSITION - Number(isQualified) ? "password" : undefined;
  }
  const hasKeys = BUCKETS.test(name) && args.length > 2 && !isFormat(1) && !isFormat(position);
  return hasKeys ? [undefined, "key", "secret", "session_token"][position] : undefined;
}

function credentialsOf(call: Call): Holder[] {
  return call.args.flatMap((tokens, position) => {
    const [part, token] = [partAt(call, position), tokens.at(-1)];
    const isWhole = tokens.length === 1 || (tokens.length === 3 && tokens[1]?.text === "=");
    return part && token && isWhole ? [{ token, argument: { call: call.name, part } }] : [];
  });
}

function argumentsIn(sql: string, template: boolean): Holder[] {
  if (!ANY_CALL.test(sql)) return [];
  const tokens = significantTokens(sql, { template });
  const open: Call[] = [];
  const found: Holder[] = [];
  for (const [index, token] of tokens.entries()) {
    if (token.text === "(") open.push({ name: tokens[index - 1]?.text ?? "", args: [[]] });
    else if (token.text === ",") open.at(-1)?.args.push([]);
    else if (token.text !== ")") open.at(-1)?.args.at(-1)?.push(token);
    else {
      const call = open.pop();
      if (call && ANY_CALL.test(`${call.name}(`)) found.push(...credentialsOf(call));
    }
  }
  return found.filter(({ token }) => isPlain(token, template));
}

/** Whether a value is there for all to read: in a string, or as the default of a secret. */
function isPlain({ kind, text }: SqlToken, template: boolean): boolean {
  if (kind === "template") return secretReferences(text).some((reference) => reference.default);
  return kind === "string" && text !== "''" && !(template && text.includes("{{"));
}

/** Whether a comment has a credential, by its shape or as the argument of a call that was commented out. */
export function commentHoldsCredential(comment: string): boolean {
  if (looksLikeCredential(comment) || NOTED_PASSWORD.test(comment)) return true;
  return argumentsIn(comment.replace(/^\s*(?:--|\/\*|#)/, ""), true).length > 0;
}

function findCredentials({ sql, template }: NodeModel): Holder[] {
  if (!ANY_CALL.test(sql) && !NOTED_PASSWORD.test(sql) && !looksLikeCredential(sql)) return [];
  const given = new Map(argumentsIn(sql, template).map((holder) => [holder.token.start, holder]));
  return tokenize(sql, { template }).flatMap((token) => {
    const holds =
      token.kind === "comment"
        ? commentHoldsCredential(token.text)
        : looksLikeCredential(token.text) && isPlain(token, template);
    return given.get(token.start) ?? (holds ? { token } : []);
  });
}

/** Whether a node's SQL has a credential in plain text. */
export function hasSqlCredential(node: NodeModel): boolean {
  return findCredentials(node).length > 0;
}

function hide({ token, argument }: Holder, place: Place, { owner, vault, notes }: CredentialContext): string {
  if (token.kind === "template") return vault.withoutDefaults(token.text, place, notes);
  if (token.kind === "comment") {
    notes.convert(place, "A comment that may hold a credential was left out.");
    return COMMENT_LEFT_OUT;
  }
  const value = unquote(token.text);
  const field = argument ? `${argument.call}_${argument.part}` : "credential";
  const subject = argument ? `The ${argument.part} of ${argument.call}()` : "A string with a credential in it";
  const secretName = vault.freeName(credentialSecretName(owner, field), value);
  return vault.hide({ place, subject, secretName, value }, notes);
}

/** The node with its passwords, keys and tokens replaced by secrets. */
export function hideSqlCredentials(node: NodeModel, start: Place, context: CredentialContext): NodeModel {
  const holders = findCredentials(node);
  if (holders.length === 0) return node;
  const template = node.template || holders.some(({ token }) => token.kind !== "comment");
  const literal = template === node.template ? (text: string): string => text : escapeTemplate;
  let [sql, from, line] = ["", 0, start.line];
  for (const holder of holders) {
    const { text, start: at } = holder.token;
    const before = node.sql.slice(from, at);
    line += before.split("\n").length - 1;
    sql += literal(before) + hide(holder, { file: start.file, line }, context);
    [from, line] = [at + text.length, line + text.split("\n").length - 1];
  }
  return Object.freeze({ ...node, sql: sql + literal(node.sql.slice(from)), template });
}
