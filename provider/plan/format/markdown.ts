import type { DatasourcePlan, Finding, Plan, ResourcePlan } from "../plan-types";
import { counted, shortened } from "../words";
import { mermaidOf } from "./mermaid";
import { conclusionOf, formatEdits, forwardQueryOf, headlineOf, isNoteworthy, lossOf, partsOf } from "./text";

/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_LENGTH = 64_000;
const MAX_TABLE_ROWS = 60;

/** Users' names and values stay text: no markup, no HTML, no mention. */
function escaped(text: string): string {
  const plain = text.replace(/[\\`*[\]|~$]|(?<![A-Za-z\d])_|_(?![A-Za-z\d])/g, "\\$&");
  return plain
    .replace(/[<&@]/g, (char) => `&#${char.charCodeAt(0)};${char === "@" ? "&#8203;" : ""}`)
    .replace(/\s*\n\s*/g, " ");
}

function fenced(language: string, text: string): string {
  const longest = Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = "`".repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

/** The lines after a message's first are code, such as the consent to add. */
function findingItem({ severity, code, message }: Finding): string {
  const [first = "", ...rest] = message.split("\n");
  const block = rest.length === 0 ? "" : `\n\n${fenced("", rest.join("\n").trim())}`.replace(/\n(?=.)/g, "\n  ");
  return `- **${severity} ${code}**: ${escaped(first)}${block}`;
}

function tableOf(datasources: readonly DatasourcePlan[]): string {
  const shown = datasources.toSorted((a, b) => Number(b.losesData) - Number(a.losesData)).slice(0, MAX_TABLE_ROWS);
  const rows = shown.map((part) => [part.name, part.summary, lossOf(part)].map(escaped));
  if (shown.length < datasources.length) rows.push([`${datasources.length - shown.length} more`, "", ""]);
  return [["Datasource", "Method", "Data lost"], ["---", "---", "---"], ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

function sectionOf(part: ResourcePlan): string {
  const table = part.kind === "datasource" ? part : undefined;
  const query = table && forwardQueryOf(table);
  const sentence = (label: string, items: readonly string[] = []): string | false =>
    items.length > 0 && `${label} ${escaped(shortened(items).join("; "))}.`;
  const blocks = [
    `#### ${escaped(headlineOf(part))}`,
    part.edits.length > 0 && fenced("diff", formatEdits(part.edits).join("\n")),
    sentence("Because", table?.causes),
    query && `The ${query.label}:\n\n${fenced("sql", query.sql)}`,
    part.findings.map(findingItem).join("\n"),
    sentence("Downstream:", table?.downstream),
  ];
  return blocks.filter(Boolean).join("\n\n");
}

/** As many sections as fit, those with errors first. */
function fitted(parts: readonly ResourcePlan[], room: number): string[] {
  const hasError = ({ findings }: ResourcePlan): number =>
    Number(findings.some(({ severity }) => severity === "error"));
  const sections = parts.toSorted((a, b) => hasError(b) - hasError(a)).map(sectionOf);
  let used = 0;
  const shown = sections.filter(({ length }) => (used += length + 2) <= room);
  const left = sections.length - shown.length;
  return left === 0
    ? shown
    : [...shown, `And ${counted(left, "more resource")}: run \`pulumi-tinybird plan\` to see them.`];
}

/** The plan as a pull-request comment, with a graph of the affected lineage. */
export function planToMarkdown(plan: Plan): string {
  const datasources = plan.datasources.filter(isNoteworthy);
  const graph = mermaidOf(plan);
  const head = [
    "### Tinybird plan",
    `**${conclusionOf(plan)}**`,
    plan.findings.map(findingItem).join("\n"),
    datasources.length > 0 && tableOf(datasources),
  ].filter(Boolean);
  const tail = graph === undefined ? [] : ["#### Lineage", fenced("mermaid", graph)];
  const room = MAX_LENGTH - [...head, ...tail].join("\n\n").length;
  return [...head, ...fitted(partsOf(plan).filter(isNoteworthy), room), ...tail].join("\n\n");
}
