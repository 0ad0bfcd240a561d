import type { Finding, Severity } from "./plan-types";

/** Every finding's code. A code never changes its meaning, and docs/findings.md has a section for each. */
export const CODES = {
  rebuiltFromViews: "TB101",
  partialBackfill: "TB102",
  backfillSkipIgnored: "TB103",
  rowsKeepOldQuery: "TB104",
  alterChangesSource: "TB105",
  largeBackfill: "TB106",
  decidedAtApply: "TB107",
  foreignBackfill: "TB108",
  deduplicationChanges: "TB109",
  copyReplaces: "TB110",

  rowsCannotBeCast: "TB201",
  castMayFail: "TB202",
  castChangesValues: "TB203",
  columnDropped: "TB204",
  datasourceDropped: "TB205",
  rowsExpire: "TB206",
  rowsMerge: "TB207",
  historyLost: "TB208",
  emptied: "TB209",
  looksLikeRename: "TB210",
  datasourceRenamed: "TB211",
  noCast: "TB212",
  noRowAffected: "TB213",
  notChecked: "TB214",
  valuesOverwritten: "TB215",
  foreignLoss: "TB216",

  invalidForwardQuery: "TB301",
  forwardQueryCopies: "TB302",
  forwardQueryOverwrites: "TB303",
  forwardQueryIdle: "TB304",
  hintIgnored: "TB305",
  valuesComputed: "TB306",

  viewMismatch: "TB401",
  endpointRemoved: "TB402",
  outputColumnLost: "TB403",
  parameterRequired: "TB404",
  dependencyRemoved: "TB405",
  readsRemovedColumn: "TB406",
  templateError: "TB407",
  undeclaredParameter: "TB408",
  parameterInView: "TB409",
  outputMismatch: "TB410",
  outputNotChecked: "TB411",
  outputUndeclared: "TB412",
  accessLost: "TB413",
  producersAffected: "TB414",
  invalidDefinition: "TB415",
  cacheIgnored: "TB416",

  ingestionChanges: "TB501",
  consumerGroupShared: "TB502",
  secretRotated: "TB503",

  consentMissing: "TB601",
  consentUnused: "TB602",

  serverSays: "TB701",
  serverDisagrees: "TB702",
  serverSurprise: "TB703",
  serverMovesData: "TB704",
} as const;

export type FindingKind = keyof typeof CODES;

export function finding(severity: Severity, kind: FindingKind, message: string): Finding {
  return Object.freeze({ code: CODES[kind], severity, message });
}
