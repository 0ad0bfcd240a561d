/**
 * Settings that Forward refuses but that should not be lost are written as comments, which this package reads back:
 * `# CLASSIC_IMPORT_SERVICE bigquery`.
 */

/** Starts the name of a raw directive that only Tinybird Classic understands. */
export const CLASSIC_PREFIX = "CLASSIC_";
/** An endpoint's cache time. `tb`'s parser refuses the `CACHE` line that Tinybird's TypeScript SDK writes. */
export const KEPT_CACHE = "ENDPOINT_CACHE";
/** Keeps a pipe with no `TYPE` from being taken for a Classic endpoint. */
export const NOT_AN_ENDPOINT = "# No TYPE: this pipe is not an endpoint.";

const KEPT = new RegExp(`^# (${CLASSIC_PREFIX}\\w+|${KEPT_CACHE}) (.+)$`, "s");

export function isKept(name: string): boolean {
  return name.startsWith(CLASSIC_PREFIX) || name === KEPT_CACHE;
}

export function writeKept(name: string, value: string): string {
  return `# ${name} ${/^[!#-~](?:[ -~]*[!-~])?$/.test(value) ? value : JSON.stringify(value)}`;
}

export function readKept(comment: string): { name: string; value: string } | undefined {
  const [, name, value] = KEPT.exec(comment.trimEnd()) ?? [];
  if (name === undefined || value === undefined) return undefined;
  try {
    return { name, value: value.startsWith('"') ? JSON.parse(value) : value };
  } catch {
    return undefined;
  }
}
