import { keyOf, splitKey } from "../../../sdk/schema/project-model";
import type { Plan, ResourcePlan } from "../plan-types";
import { partsOf } from "./text";

/** Beyond this a graph cannot be read, and GitHub stops drawing at 500. */
const MAX_EDGES = 150;
const SHAPES: Readonly<Record<string, readonly [string, string]>> = {
  datasource: ["[(", ")]"],
  connection: ["{{", "}}"],
};
const STYLES = ["classDef changed stroke:#bf8700,stroke-width:2px", "classDef loses stroke:#cf222e,stroke-width:3px"];

function stateOf(part: ResourcePlan | undefined): string | undefined {
  const state = part?.kind === "datasource" && part.method !== "none" ? part.method : part?.action;
  return state === "none" ? undefined : state;
}

function nodeOf(id: string, key: string, part: ResourcePlan | undefined): string {
  const [rawName, kind] = splitKey(key);
  const [open, close] = SHAPES[kind] ?? ["[", "]"];
  const name = rawName.replace(/[^\w. -]/gu, (char) => `#${char.codePointAt(0)};`);
  const state = stateOf(part);
  const style = part?.kind === "datasource" && part.losesData ? ":::loses" : state ? ":::changed" : "";
  return `${id}${open}"${state ? `${name}: ${state}` : name}"${close}${style}`;
}

/** The affected lineage as a Mermaid flowchart. Undefined when nothing changes. */
export function mermaidOf(plan: Plan): string | undefined {
  const parts = new Map(partsOf(plan).flatMap((part) => (part.kind === "token" ? [] : [[keyOf(part), part] as const])));
  const edges = plan.lineage.slice(0, MAX_EDGES);
  const changed = [...parts].flatMap(([key, part]) => (stateOf(part) ? [key] : [])).slice(0, MAX_EDGES);
  const keys = new Set([...edges.flatMap(({ from, to }) => [from, to]), ...changed]);
  if (keys.size === 0) return undefined;
  // A name could be a word of Mermaid's, such as `end`, so nodes are numbered.
  const ids = new Map([...keys].map((key, at) => [key, `n${at}`]));
  const lines = [
    ...[...ids].map(([key, id]) => nodeOf(id, key, parts.get(key))),
    ...edges.map(({ from, to }) => `${ids.get(from)} --> ${ids.get(to)}`),
    ...(plan.lineage.length > edges.length ? [`more["and ${plan.lineage.length - edges.length} more links"]`] : []),
    ...STYLES,
  ];
  return ["flowchart LR", ...lines].join("\n  ");
}
