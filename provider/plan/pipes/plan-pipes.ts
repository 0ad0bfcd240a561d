import type { PipeModel } from "../../../sdk/schema/model";
import { outputNodeOf } from "../../../sdk/schema/project-model";
import { lintPipe, type LintKind } from "../../../sdk/template";
import { finding, type FindingKind } from "../codes";
import { actionOf, isForeign, namesOf, undecidedFindings, type Context } from "../context";
import { canonicalDescription, changedFields, roleFields, type Fields } from "../diff/canonical-parts";
import { nodeMeaning } from "../diff/meaning";
import type { Edit, Finding, PipePlan } from "../plan-types";
import { fieldEdits, labelEdits } from "../tables/edits";
import { removedColumns, removedDependencies } from "./broken-references";
import { callerFindings } from "./caller-findings";
import { outputFindings } from "./output-contract";
import { viewFindings } from "./view-findings";

const LINT_CODES: Partial<Record<LintKind, FindingKind>> = {
  "undeclared-param": "undeclaredParameter",
  "param-in-view": "parameterInView",
  "param-in-schedule": "parameterInView",
};

function nodeEdits(live: PipeModel, desired: PipeModel): Edit[] {
  const fields = ({ nodes }: PipeModel): Fields =>
    Object.fromEntries(
      nodes.map((node) => [`node ${node.name}`, `${nodeMeaning(node)}\n${canonicalDescription(node.description)}`]),
    );
  const [before, after] = [fields(live), fields(desired)];
  const edits = changedFields(before, after).map((subject): Edit => ({
    sign: !before[subject] ? "+" : after[subject] ? "~" : "-",
    subject,
  }));
  const outputs = [live, desired].map((pipe) => outputNodeOf(pipe)?.name);
  return edits.length === 0 && outputs[0] !== outputs[1]
    ? [{ sign: "~", subject: "output node", change: outputs.join(" -> ") }]
    : edits;
}

function lintFindings(context: Context, pipe: PipeModel): Finding[] {
  const mayDiffer =
    actionOf(context, pipe) !== "none" || (pipe.contract && context.before.pipes.get(pipe.name) !== pipe);
  if (!mayDiffer || isForeign(context, pipe)) return [];
  // Tinybird took a pipe that is live already, so only a broken promise of its definition can stop the plan.
  const isNews = (kind: LintKind): boolean => actionOf(context, pipe) !== "none" || kind === "undeclared-param";
  const problems = lintPipe(context.after.project, pipe).filter(({ kind }) => isNews(kind));
  return problems.map(({ kind, severity, message }) =>
    finding(severity, LINT_CODES[kind] ?? "templateError", `${message}.`),
  );
}

function replacedBy({ role }: PipeModel): string | undefined {
  return role.kind === "copy" && role.mode === "replace" ? role.datasource : undefined;
}

/** The deployment itself loses nothing, but the pipe's first run may. */
function copyFindings({ before }: Context, pipe: PipeModel): Finding[] {
  const target = replacedBy(pipe);
  const isNews =
    target !== undefined && before.datasources.has(target) && !before.writersOf(target, "copy").some(replacedBy);
  return isNews
    ? [finding("warning", "copyReplaces", `Each run of this copy replaces every row that ${target} holds.`)]
    : [];
}

function cacheSecondsOf(pipe: PipeModel | undefined): number | undefined {
  return pipe?.role.kind === "endpoint" ? pipe.role.cacheSeconds : undefined;
}

function cacheFindings(context: Context, pipe: PipeModel): Finding[] {
  const seconds = cacheSecondsOf(pipe);
  const isNews = actionOf(context, pipe) !== "none" || seconds !== cacheSecondsOf(context.before.pipes.get(pipe.name));
  if (seconds === undefined || !isNews) return [];
  const message = "The cache option has no effect: Tinybird's datafiles have no directive for it.";
  return [
    finding("warning", "cacheIgnored", `${message} Remove it, and cache the responses in front of the endpoint.`),
  ];
}

function findingsOf(context: Context, pipe: PipeModel): Finding[] {
  const checks = [
    lintFindings,
    removedDependencies,
    removedColumns,
    viewFindings,
    copyFindings,
    cacheFindings,
    outputFindings,
    undecidedFindings,
  ];
  return checks.flatMap((check) => check(context, pipe));
}

/** The plan of every pipe of either side. */
export function planPipes(context: Context): PipePlan[] {
  return namesOf(context.before.pipes, context.after.pipes).map((name) => {
    const [live, desired] = [context.before.pipes.get(name), context.after.pipes.get(name)];
    const action = actionOf(context, { kind: "pipe", name });
    const edits =
      live && desired && action === "update"
        ? [
            ...nodeEdits(live, desired),
            ...fieldEdits(roleFields(live.role), roleFields(desired.role)),
            ...labelEdits(live, desired),
          ]
        : [];
    const findings = [...(desired ? findingsOf(context, desired) : []), ...callerFindings(context, live, desired)];
    return { kind: "pipe", name, action, edits, findings };
  });
}
