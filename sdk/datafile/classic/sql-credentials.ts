import { credentialSecretName } from "../../schema/connection-settings";
import type { NodeModel } from "../../schema/model";
import { unquote } from "../../schema/sql/quote";
import { significantTokens, type SqlToken } from "../../schema/sql/tokenize";
import { escapeTemplate } from "../syntax/file-template";
import type { Place } from "../syntax/source";
import type { CredentialContext } from "./setting-credentials";

const DATABASES = /^(?:postgresql|mysql|mongodb)$/i;
const BUCKETS = /^(?:s3|gcs|iceberg(?:S3)?|deltaLake|hudi)$/i;
const ANY_CALL = /\b(?:postgresql|mysql|mongodb|s3|gcs|iceberg(?:S3)?|deltaLake|hudi|url|headers)\s*\(/i;
const FORMAT = /^'(?:NOSIGN|auto|(?:CSV|TSV|TabSeparated|JSON|Parquet|ORC|Avro|Arrow|Native|LineAs|RawBLOB)[a-z]*)'$/i;
const SECRET_KEYWORD = /password|secret|access_key|token|authorization|api.?key/i;
const URL_WITH_PASSWORD = /^'\w+:\/\/[^\s/:@]*:[^\s/]+@/;
/** Host, database, table, user, password. */
const PASSWORD_POSITION = 4;

interface Call {
  readonly name: string;
  readonly args: SqlToken[][];
}

/** An argument that is one string or one template tag, and holds a credential. */
interface Argument {
  readonly token: SqlToken;
  readonly call: string;
  readonly part: string;
}

function partAt({ name, args }: Call, position: number): string | undefined {
  const [first, second, third] = args[position] ?? [];
  if (second?.text === "=" && third) return SECRET_KEYWORD.test(first?.text ?? "") ? "password" : undefined;
  if (position === 0) return URL_WITH_PASSWORD.test(first?.text ?? "") ? "address" : undefined;
  if (DATABASES.test(name)) return position === PASSWORD_POSITION ? "password" : undefined;
  const hasKeys = BUCKETS.test(name) && args.length > 2 && !FORMAT.test(args[1]?.[0]?.text ?? "");
  return hasKeys ? [undefined, "key", "secret"][position] : undefined;
}

function credentialsOf(call: Call): Argument[] {
  return call.args.flatMap((tokens, position) => {
    const [part, token] = [partAt(call, position), tokens.at(-1)];
    const isWhole = tokens.length === 1 || (tokens.length === 3 && tokens[1]?.text === "=");
    return part && token && isWhole ? [{ token, call: call.name, part }] : [];
  });
}

function findCredentials({ sql, template }: NodeModel): Argument[] {
  const tokens = significantTokens(sql, { template });
  const open: Call[] = [];
  const found: Argument[] = [];
  for (const [index, token] of tokens.entries()) {
    if (token.text === "(") open.push({ name: tokens[index - 1]?.text ?? "", args: [[]] });
    else if (token.text === ",") open.at(-1)?.args.push([]);
    else if (token.text !== ")") open.at(-1)?.args.at(-1)?.push(token);
    else {
      const call = open.pop();
      if (call && ANY_CALL.test(`${call.name}(`)) found.push(...credentialsOf(call));
    }
  }
  return found.sort((a, b) => a.token.start - b.token.start);
}

function hide({ token, call, part }: Argument, place: Place, template: boolean, context: CredentialContext): string {
  const { owner, vault, notes } = context;
  if (token.kind === "template") return vault.withoutDefaults(token.text, place, notes);
  if (token.kind !== "string" || token.text === "''" || (template && token.text.includes("{{"))) return token.text;
  const value = unquote(token.text);
  const secretName = vault.freeName(credentialSecretName(owner, `${call}_${part}`), value);
  return vault.hide({ place, subject: `The ${part} of ${call}()`, secretName, value }, notes);
}

/** The node with the passwords and keys that it gives to table functions replaced by secrets. */
export function hideSqlCredentials(node: NodeModel, start: Place, context: CredentialContext): NodeModel {
  if (!ANY_CALL.test(node.sql)) return node;
  const literal = node.template ? (text: string): string => text : escapeTemplate;
  let [sql, from, line] = ["", 0, start.line];
  for (const found of findCredentials(node)) {
    const before = node.sql.slice(from, found.token.start);
    const place = { file: start.file, line: line + before.split("\n").length - 1 };
    const hidden = hide(found, place, node.template, context);
    if (hidden === found.token.text) continue;
    [sql, from, line] = [sql + literal(before) + hidden, found.token.start + found.token.text.length, place.line];
  }
  return from === 0 ? node : Object.freeze({ ...node, sql: sql + literal(node.sql.slice(from)), template: true });
}
