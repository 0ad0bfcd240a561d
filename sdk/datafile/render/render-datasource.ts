import type { DatasourceModel, IndexModel, SourceModel } from "../../schema/model";
import { splitList } from "../parse/common-directives";
import { sortingKeyProblem } from "../syntax/column-rules";
import { writeDescription } from "../syntax/description";
import { ENGINE_OPTIONS } from "../syntax/directive-names";
import { writeBlock } from "../syntax/indentation";
import { writeIndex } from "../syntax/index-line";
import { isBlank, type Refuse } from "../syntax/source";
import { writeSql } from "../syntax/sql-block";
import type { LineWriter } from "./line-writer";
import { renderColumns } from "./render-columns";
import { blocksLast, joinSections, type Lines, literal, withSecrets } from "./sections";

function pythonBoolean(value: boolean | undefined): string | undefined {
  return value === undefined ? undefined : value ? "True" : "False";
}

function renderSource(source: SourceModel, write: LineWriter): Lines {
  switch (source.kind) {
    case "kafka":
      return [
        write.required("KAFKA_CONNECTION_NAME", source.connection),
        write.required("KAFKA_TOPIC", source.topic),
        write.required("KAFKA_GROUP_ID", source.groupId),
        write.value("KAFKA_AUTO_OFFSET_RESET", source.autoOffsetReset),
        write.value("KAFKA_STORE_RAW_VALUE", pythonBoolean(source.storeRawValue)),
        write.value("KAFKA_STORE_HEADERS", pythonBoolean(source.storeHeaders)),
        write.value("KAFKA_KEY_FORMAT", source.keyFormat),
        write.value("KAFKA_VALUE_FORMAT", source.valueFormat),
      ];
    case "bucket":
      return [
        write.required("IMPORT_CONNECTION_NAME", source.connection),
        write.required("IMPORT_BUCKET_URI", source.bucketUri),
        write.required("IMPORT_SCHEDULE", source.schedule),
        write.value("IMPORT_FROM_TIMESTAMP", source.fromTimestamp),
        write.value("IMPORT_FORMAT", source.format),
      ];
    case "dynamodb":
      return [
        write.required("IMPORT_CONNECTION_NAME", source.connection),
        write.required("IMPORT_TABLE_ARN", source.tableArn),
        write.required("IMPORT_EXPORT_BUCKET", source.exportBucket),
      ];
    case "postgres":
      return [write.required("PG_CONNECTION_NAME", source.connection), write.required("PG_TABLE", source.table)];
  }
}

function renderIndexes(indexes: readonly IndexModel[], refuse: Refuse): Lines {
  const lines = indexes.map((index) => {
    const line = writeIndex(index);
    if (line === undefined) {
      const rule = 'The name is one word; the expression is one line with no "TYPE" and none of ` ! ? @ \\ ^ { | } ~';
      refuse(`index "${index.name}": Tinybird would misread it. ${rule}; the type's arguments are numbers or words.`);
    }
    return line ?? "";
  });
  return lines.length === 0 ? [] : [writeBlock("INDEXES", lines)];
}

function renderSharedWith(workspaces: readonly string[], refuse: Refuse): Lines {
  for (const name of workspaces) {
    if (splitList(name)[0] !== name || /^#|[^\S ]/.test(name))
      refuse(`${JSON.stringify(name)} is not a workspace's name.`);
  }
  return workspaces.length === 0 ? [] : [writeBlock("SHARED_WITH", workspaces)];
}

function renderForwardQuery(sql: string | undefined, refuse: Refuse): Lines {
  if (sql === undefined || isBlank(sql)) return [];
  return [writeSql("FORWARD_QUERY", { sql, template: false }, (reason) => refuse(`forward query: ${reason}`))];
}

function renderEngine({ engine, directives }: DatasourceModel, write: LineWriter): Lines {
  const options = ENGINE_OPTIONS.map(([option, directive]) => write.expression(directive, engine[option]));
  return blocksLast([write.expression("ENGINE", engine.type), ...options, ...write.raw(directives)]);
}

export function renderDatasource(datasource: DatasourceModel, write: LineWriter): string {
  const { source } = datasource;
  const { refuse } = write;
  const keyProblem = sortingKeyProblem(datasource.engine, datasource.columns);
  if (keyProblem) refuse(keyProblem);
  return joinSections([
    literal([writeDescription(datasource.description)]),
    withSecrets([write.tags(datasource.tags), ...write.tokens(datasource.tokens)]),
    literal([renderColumns(datasource.columns, refuse)]),
    withSecrets(renderEngine(datasource, write)),
    withSecrets(renderIndexes(datasource.indexes, refuse)),
    withSecrets(source ? renderSource(source, write) : []),
    withSecrets(renderSharedWith(datasource.sharedWith, refuse)),
    [write.value("BACKFILL", datasource.backfill)],
    withSecrets(renderForwardQuery(datasource.forwardQuery, refuse)),
  ]);
}
