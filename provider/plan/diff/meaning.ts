import { withDeclaredParams } from "../../../sdk/schema/declared-params";
import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { DatasourceModel, NodeModel, PipeModel, ResourceModel } from "../../../sdk/schema/model";
import { outputNodeOf } from "../../../sdk/schema/project-model";
import { remembered } from "../remembered";
import { canonicalSql } from "../sql/canonical-sql";
import {
  canonicalDescription,
  canonicalDirectives,
  canonicalGrants,
  canonicalIndex,
  canonicalSet,
  columnFields,
  connectionFields,
  engineFields,
  lacksStatedSetting,
  roleFields,
  sourceFields,
  type Fields,
} from "./canonical-parts";

/** A node's SQL without its spelling. */
export const nodeMeaning = remembered((node: NodeModel): string => canonicalSql(node.sql, node.template));

/** A pipe as Tinybird gets it: with the defaults that its definition declares written into its SQL. */
export const asDeployed = remembered(withDeclaredParams);

/** What a datasource or a pipe says about itself, apart from what it stores or computes. */
export function labelFields(resource: DatasourceModel | PipeModel): Fields {
  return {
    description: canonicalDescription(resource.description),
    tags: canonicalSet(resource.tags),
    tokens: canonicalGrants(resource.tokens),
    sharedWith: resource.kind === "datasource" ? canonicalSet(resource.sharedWith) : "",
    directives: canonicalDirectives(resource.directives),
  };
}

function partsOf(resource: ResourceModel): unknown[] {
  switch (resource.kind) {
    case "connection":
      return [canonicalDescription(resource.description), connectionFields(resource)];
    case "pipe":
      return [
        labelFields(resource),
        asDeployed(resource).nodes.map((node) => [
          node.name,
          canonicalDescription(node.description),
          nodeMeaning(node),
        ]),
        roleFields(resource.role),
        outputNodeOf(resource)?.name,
      ];
    case "datasource":
      return [
        labelFields(resource),
        tableColumns(resource).map((column) => [column.name, ...Object.values(columnFields(column))]),
        engineFields(resource.engine),
        resource.indexes.map(canonicalIndex).sort(),
        sourceFields(resource.source),
      ];
  }
}

/**
 * Text that is equal for every spelling of a resource. It leaves out what only steers a deployment (hints, the
 * forward query, `BACKFILL skip`) and the TypeScript contract.
 */
export const meaningOf = remembered((resource: ResourceModel): string =>
  JSON.stringify([resource.kind, resource.name, ...partsOf(resource)]),
);

/**
 * Whether `live` already is what `desired` asks for. Unlike a comparison of meanings it has a direction: a setting
 * that Tinybird may add by itself is ignored on the live side, and still deployed when the user asks for it.
 */
export function isUpToDate(live: ResourceModel, desired: ResourceModel): boolean {
  if (live === desired) return true;
  const bothTables = live.kind === "datasource" && desired.kind === "datasource";
  if (bothTables && lacksStatedSetting(live.engine, desired.engine)) return false;
  return JSON.stringify(live) === JSON.stringify(desired) || meaningOf(live) === meaningOf(desired);
}
