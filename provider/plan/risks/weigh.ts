import { quoteString } from "../../../sdk/schema/sql/quote";
import { finding } from "../codes";
import { isCovered } from "../consent";
import type { Finding, PlanInput, Probe, ProbeResult } from "../plan-types";
import { identifier } from "../sql/canonical-sql";
import { holdsUnknown } from "../unknowns";
import { counted } from "../words";
import type { Risk } from "./risk";

/** What is left of a datasource's risks once its rows have had their say. */
export interface Verdict {
  readonly findings: readonly Finding[];
  readonly losses: readonly string[];
  readonly probe?: Probe;
}

interface Subject {
  readonly name: string;
  readonly foreign: boolean;
  readonly allowed: ReadonlySet<string>;
}

const countName = (id: string): string => `tb_rows_${id}`;
const sampleName = (id: string): string => `tb_sample_${id}`;

/** One pass over the table that returns one row, however many questions there are. */
function probeOf(name: string, risks: readonly Risk[], hideSamples: boolean): Probe | undefined {
  const items = risks
    .flatMap(({ evidence }) => (evidence && !holdsUnknown(evidence.count) ? [evidence] : []))
    .flatMap(({ id, count, sample }) => [
      `${count} AS ${countName(id)}`,
      ...(sample === undefined || hideSamples ? [] : [`${sample} AS ${sampleName(id)}`]),
    ]);
  return items.length === 0
    ? undefined
    : { key: `${name}.datasource`, sql: `SELECT ${items.join(", ")} FROM ${identifier(name)}` };
}

function answerTo({ evidence }: Risk, result: ProbeResult | undefined): { rows: number; sample: unknown } | undefined {
  const row = result?.kind === "rows" ? result.rows[0] : undefined;
  const count = evidence && row?.[countName(evidence.id)];
  if (!evidence || !/^\d+$/.test(String(count))) return undefined;
  return { rows: Number(count), sample: row?.[sampleName(evidence.id)] };
}

function lossFinding({ kind, loss = "" }: Risk, message: string, { name, foreign, allowed }: Subject): Finding {
  if (foreign) {
    const owner = `${name} belongs to someone else, so allowDataLoss does not apply: its owner has to protect it first.`;
    return finding("error", "foreignLoss", `${message} ${owner}`);
  }
  const covered = isCovered(allowed, name, loss);
  return finding(covered ? "warning" : "error", kind, covered ? `${message} Accepted by allowDataLoss.` : message);
}

/** Turns risks into findings and losses, and writes the probe that would sharpen them. */
export function weigh(risks: readonly Risk[], subject: Subject, { probes, hideSamples = false }: PlanInput): Verdict {
  const probe = probeOf(subject.name, risks, hideSamples);
  const result = probe && probes?.[probe.key];
  const findings: Finding[] = [];
  const losses = new Set<string>();
  const clean: string[] = [];
  for (const risk of risks) {
    const answer = answerTo(risk, result);
    const suchAs = typeof answer?.sample === "string" && !hideSamples ? ` (such as ${sampleText(answer.sample)})` : "";
    const unchecked = risk.evidence ? " The rows were not checked." : "";
    const message = answer
      ? risk.evidence?.found(counted(answer.rows, "row"), suchAs)
      : risk.message && risk.message + unchecked;
    if (answer?.rows === 0) clean.push(risk.clean ?? "");
    else if (message === undefined) continue;
    else if (risk.loss !== undefined) {
      losses.add(risk.loss);
      findings.push(lossFinding(risk, message, subject));
    } else
      findings.push(answer ? finding("error", "rowsCannotBeCast", message) : finding("warning", risk.kind, message));
  }
  if (clean.length > 0) findings.push(finding("info", "noRowAffected", `Checked the rows: ${clean.join("; ")}.`));
  if (result?.kind === "failed") {
    // ClickHouse quotes the offending value in its errors.
    const reason = hideSamples && !/timed out/.test(result.reason) ? "the query failed" : result.reason;
    findings.push(finding("warning", "notChecked", `The rows were not checked: ${reason}`));
  }
  return { findings, losses: [...losses], probe };
}

function sampleText(sample: string): string {
  return sample === "NULL" ? sample : quoteString(sample).replace(/\p{Cc}/gu, "?");
}
