/** The planner: from what is live and what is desired to a plan. It is pure, and reads nothing. */
export { consentLine, consentsFor } from "./consent";
export { diffDatasource, type DatasourceDiff, type KeptColumn } from "./diff/diff-datasource";
export { isUpToDate, meaningOf, nodeMeaning } from "./diff/meaning";
export { planToJson, type PlanJson } from "./format/json";
export { planToMarkdown } from "./format/markdown";
export { formatFinding, formatPart, formatPlan } from "./format/text";
export { planProject } from "./plan-project";
export * from "./plan-types";
