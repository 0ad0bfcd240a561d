import type { NodeModel, PipeModel, ProjectModel } from "../schema/model";
import { significantTokens } from "../schema/sql/tokenize";
import type { Problem } from "../schema/user-error";
import { inferParams, JOB_TIMESTAMP } from "./analysis/infer-params";
import { mistakesIn, portabilityOf, type Remark } from "./analysis/portability";
import { pipeParamUses, type PipeParamUse } from "./pipe-params";
import { renderTemplate } from "./render-template";
import { parseTemplate } from "./syntax/parse-template";
import { TemplateError } from "./template-error";

export type LintKind =
  /** The template cannot be parsed, or fails with stand-ins, which is how Tinybird checks it. */
  | "syntax"
  | "undeclared-param"
  | "param-in-view"
  /** A scheduled copy or sink has a parameter with no default. */
  | "param-in-schedule"
  | "selected-secret"
  /** It renders here, but Tinybird's engine refuses it or reads it in another way. */
  | "unportable";

/** `message` starts with the node and the line in its SQL, which `node` and `sqlLine` also give. */
export interface LintProblem extends Problem {
  readonly kind: LintKind;
  readonly severity: "error" | "warning";
  readonly node: string;
  readonly sqlLine: number;
}

type Finding = Remark & { readonly kind: LintKind };

const lineAt = (sql: string, offset: number): number => sql.slice(0, offset).split("\n").length;
const tagged = (kind: LintKind, remarks: readonly Remark[]): Finding[] =>
  remarks.map((remark) => ({ ...remark, kind }));

function unmarkedTemplate(sql: string): Remark[] {
  const tag = significantTokens(sql, { template: true }).find(({ kind }) => kind === "template");
  return tag
    ? [
        {
          line: lineAt(sql, tag.start),
          message: "the SQL has a template tag but is not a template: put a % on its first line",
        },
      ]
    : [];
}

/** Secrets that are a whole item of a SELECT list. */
function selectedSecrets(sql: string): Remark[] {
  if (!/tb_(?:secret|var)/.test(sql)) return [];
  const selecting = [false];
  return significantTokens(sql, { template: true }).flatMap(({ text, start }, at, tokens) => {
    if (text === "(") selecting.push(false);
    else if (text === ")") selecting.pop();
    else if (/^(?:SELECT|FROM|WHERE)$/i.test(text)) selecting.splice(-1, 1, /^SELECT$/i.test(text));
    const isItem = selecting.at(-1) && /^(?:SELECT|DISTINCT|,)$/i.test(tokens[at - 1]?.text ?? "");
    return isItem && /^\{\{\s*tb_(?:secret|var)\b/.test(text)
      ? [{ line: lineAt(sql, start), message: "a secret cannot be selected" }]
      : [];
  });
}

function nodeFindings({ sql, template: isTemplate }: NodeModel): Finding[] {
  if (!isTemplate) return sql.includes("{") ? tagged("syntax", unmarkedTemplate(sql)) : [];
  try {
    const template = parseTemplate(sql);
    const mistakes = mistakesIn(template);
    if (mistakes.length === 0 && !renderTemplate(sql, { standIns: true }).trim()) {
      mistakes.push({ line: 1, message: "the template gives no SQL when it has no parameters: add an {% else %}" });
    }
    return [
      ...tagged("syntax", mistakes),
      ...tagged("selected-secret", selectedSecrets(sql)),
      ...tagged("unportable", portabilityOf(template)),
    ];
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return [{ kind: "syntax", line: error.failure.line ?? 1, message: error.failure.reason }];
  }
}

function paramFinding(pipe: PipeModel, use: PipeParamUse, required: ReadonlySet<string>): Finding | undefined {
  const { role, contract } = pipe;
  const { name, line } = use;
  // A view may read an endpoint, which then runs with its defaults.
  if (role.kind === "materialized" && (use.pipe === pipe || required.has(name))) {
    return {
      kind: "param-in-view",
      line,
      message: `a materialized view cannot have the parameter "${name}": write its value into the SQL`,
    };
  }
  if (name === JOB_TIMESTAMP) return undefined;
  if (use.pipe === pipe && contract?.params && !contract.params.some((param) => param.name === name)) {
    return {
      kind: "undeclared-param",
      line,
      message: `the parameter "${name}" is used but not declared: add it to params`,
    };
  }
  const isScheduled = "schedule" in role && role.schedule !== undefined && role.schedule !== "@on-demand";
  const hasDeclaredDefault = contract?.params?.some((param) => param.name === name && param.default !== undefined);
  if (!isScheduled || !required.has(name) || hasDeclaredDefault) return undefined;
  return {
    kind: "param-in-schedule",
    line,
    message: `a scheduled run has no value for the parameter "${name}": give it a default`,
  };
}

/** Everything wrong with a pipe's templates that can be told without running it. */
export function lintPipe(project: ProjectModel, pipe: PipeModel): LintProblem[] {
  const problem = (node: string, { kind, line, message }: Finding): LintProblem => ({
    kind,
    severity: kind === "unportable" ? "warning" : "error",
    resource: `pipe "${pipe.name}"`,
    node,
    sqlLine: line,
    message: `node "${node}", line ${line}: ${message}`,
  });
  const problems = pipe.nodes.flatMap((node) => nodeFindings(node).map((finding) => problem(node.name, finding)));
  if (!pipe.contract?.params && (pipe.role.kind === "plain" || pipe.role.kind === "endpoint")) return problems;
  const uses = pipeParamUses(project, pipe);
  const required = new Set(
    inferParams(uses.filter((use) => use.always)).flatMap((param) => (param.required ? param.name : [])),
  );
  const reported = new Set<string>();
  for (const use of uses) {
    const finding = reported.has(use.name) ? undefined : paramFinding(pipe, use, required);
    if (!finding) continue;
    reported.add(use.name);
    problems.push(problem(use.pipe === pipe ? use.node.name : `${use.pipe.name}.${use.node.name}`, finding));
  }
  return problems;
}
