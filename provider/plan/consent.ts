import { finding } from "./codes";
import type { DatasourcePlan, Finding } from "./plan-types";
import { listed } from "./words";

/** Entries that consent to losing a branch are not about any datasource. */
const BRANCH_PREFIX = "branch:";

/** Whether a whole datasource may be dropped. Only its bare name says so. */
export function consentsFor(allowDataLoss: readonly string[] | undefined, datasourceName: string): boolean {
  return allowDataLoss?.includes(datasourceName) ?? false;
}

/** The line to put in the program: the entries it has already, and the missing ones. */
export function consentLine(names: readonly string[], existing: readonly string[] = []): string {
  const entries = [...new Set([...existing, ...names])].map((name) => JSON.stringify(name));
  return `allowDataLoss: [${entries.join(", ")}]`;
}

/** Whether a loss has consent, by its own narrow name or by its datasource's. */
export function isCovered(allowed: ReadonlySet<string>, datasource: string, loss: string): boolean {
  return allowed.has(loss) || allowed.has(datasource);
}

/** The consent that is missing, and the consent that covers nothing. */
export function consentFindings(parts: readonly DatasourcePlan[], allowed: ReadonlySet<string>): Finding[] {
  const losing = parts.filter(({ losses }) => losses.length > 0);
  const missing = losing.flatMap(({ name, losses }) => losses.filter((loss) => !isCovered(allowed, name, loss)));
  const useful = new Set(losing.flatMap(({ name, losses }) => [name, ...losses]));
  const needed = (entry: string): boolean => useful.has(entry) || entry.startsWith(BRANCH_PREFIX);
  const unused = [...allowed].filter((entry) => !needed(entry)).map((entry) => JSON.stringify(entry));
  const findings: Finding[] = [];
  if (missing.length > 0) {
    const line = consentLine(missing, [...allowed]);
    const where = "To accept that, give the Project this argument (or set the stack config tinybird:allowDataLoss):";
    findings.push(
      finding("error", "consentMissing", `This plan loses data in ${listed(missing)}. ${where}\n  ${line}`),
    );
  }
  if (unused.length > 0) {
    const message = `allowDataLoss names ${unused.join(", ")}, which this plan does not lose.`;
    findings.push(
      finding("warning", "consentUnused", `${message} Remove that, so that it cannot cover a later mistake.`),
    );
  }
  return findings;
}
