import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { UserError } from "../../sdk/schema/user-error";
import { conceal } from "./redact";

export const DEFAULT_HOST = "https://api.tinybird.co";

export interface Credentials {
  readonly host: string;
  readonly token: string;
  /** Where the token came from, in words. */
  readonly source: string;
}

export interface CredentialOptions {
  /** The stack's `tinybird:token` and `tinybird:host`. */
  readonly config?: { readonly token?: string; readonly host?: string };
  /** @default process.env */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Where the search for `.tinyb` starts. @default process.cwd() */
  readonly cwd?: string;
}

interface Candidate {
  readonly source: string;
  readonly token?: string | null;
  readonly host?: string | null;
}

const loginFile = z.object({ token: z.string().nullish(), host: z.string().nullish() });

function readLoginFile(folder: string): Candidate | undefined {
  const path = join(folder, ".tinyb");
  if (!existsSync(path)) return dirname(folder) === folder ? undefined : readLoginFile(dirname(folder));
  try {
    return { source: path, ...loginFile.parse(JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""))) };
  } catch {
    // The parser's own message would quote the file, token included.
    throw new UserError(`${path} is not a login file that can be read. Run \`tb login\` again, or delete it.`);
  }
}

function normalizeHost(host: string): string {
  const url = URL.canParse(host) ? new URL(host) : undefined;
  if (!url || !["http:", "https:"].includes(url.protocol) || url.username || url.search) {
    throw new UserError(`The Tinybird host must be a plain URL with its scheme, such as ${DEFAULT_HOST}.`);
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

/** Finds the token and host: in stack config, else in the environment, else in the file that `tb login` writes. */
export function resolveCredentials({ config, env = process.env, cwd = "." }: CredentialOptions = {}): Credentials {
  const explicit: Candidate[] = [
    { source: "stack config tinybird:token", ...config },
    { source: "TINYBIRD_TOKEN", token: env.TINYBIRD_TOKEN, host: env.TINYBIRD_URL },
    { source: "TB_TOKEN", token: env.TB_TOKEN, host: env.TB_HOST },
  ];
  const named = explicit.find((candidate) => candidate.token?.trim());
  const namedHost = config?.host || named?.host || explicit.find((candidate) => candidate.host)?.host;
  const login = named && namedHost ? undefined : readLoginFile(resolve(cwd));
  const chosen = named ?? login;
  const token = chosen?.token?.trim();
  if (!chosen || !token) {
    throw new UserError(
      "No Tinybird token was found. Run `pulumi config set --secret tinybird:token <admin token>`, " +
        "or set TINYBIRD_TOKEN, or run `tb login`.",
    );
  }
  conceal(token);
  if (!/^[\x21-\x7e]+$/.test(token)) {
    throw new UserError(`The token in ${chosen.source} holds a space or a character that no token has. Copy it again.`);
  }
  return { host: normalizeHost((namedHost || login?.host || DEFAULT_HOST).trim()), token, source: chosen.source };
}
