import type { ColumnModel, DatasourceModel, EngineModel, IndexModel } from "../../schema/model";
import { sortingKeyProblem } from "../syntax/column-rules";
import { readDescription } from "../syntax/description";
import { ENGINE_OPTIONS, ENGINE_TYPES } from "../syntax/directive-names";
import { readIndex } from "../syntax/index-line";
import { type Directive, isRead, type Report } from "../syntax/source";
import { stripQuotes } from "../syntax/words";
import { partsOf, readTags, readToken, splitList } from "./common-directives";
import { compact } from "./compact";
import { parseColumns } from "./parse-columns";
import type { ParseContext } from "./parse-context";
import { parseSource } from "./parse-source";
import { parseSql } from "./parse-sql";
import { oneOf, Settings } from "./settings";

const STRUCTURED = new Set(["DESCRIPTION", "TAGS", "TOKEN", "SCHEMA", "INDEXES", "SHARED_WITH", "FORWARD_QUERY"]);

/** Takes the `ENGINE` family from the settings. */
export function parseEngine(settings: Settings): EngineModel {
  const type = settings.takeValid("ENGINE", `one of ${ENGINE_TYPES.join(", ")}`, oneOf(...ENGINE_TYPES));
  const options = ENGINE_OPTIONS.map(([option, directive]) => [option, settings.take(directive)] as const);
  return compact({ type: type ?? "MergeTree", ...Object.fromEntries(options) });
}

function parseIndexes(directive: Directive, report: Report): IndexModel[] {
  const lines = directive.block ?? [{ ...directive, text: stripQuotes(directive.words.join("")) }];
  return lines.filter(isRead).flatMap((line) => {
    const index = readIndex(line.text);
    if (!index) report(line, "An index is one line: name expression TYPE type GRANULARITY number.");
    return index ?? [];
  });
}

function parseSharedWith(directive: Directive, report: Report): string[] {
  const workspaces = partsOf(directive).flatMap(splitList);
  if (workspaces.length === 0) report(directive, "SHARED_WITH needs the name of a workspace.");
  return workspaces;
}

function parseSchema(schemas: readonly Directive[], { start, report }: ParseContext): ColumnModel[] {
  if (schemas.length === 0)
    report(start, 'A datasource needs its columns: "SCHEMA >", and the columns indented below it.');
  return schemas.map((schema) => parseColumns(schema, report)).at(-1) ?? [];
}

export function parseDatasource(directives: readonly Directive[], context: ParseContext): DatasourceModel {
  const { name, report } = context;
  const all = (wanted: string): Directive[] => directives.filter((directive) => directive.name === wanted);
  const settings = new Settings(report);
  const tags = all("TAGS").map(readTags);
  for (const { options } of tags) if (options) settings.add(options);
  for (const directive of directives) if (!STRUCTURED.has(directive.name)) settings.add(directive);

  const columns = parseSchema(all("SCHEMA"), context);
  const sortingKey = settings.find("ENGINE_SORTING_KEY");
  const engine = parseEngine(settings);
  const problem = sortingKeyProblem(engine, columns);
  if (sortingKey && problem) report(sortingKey, problem);

  return compact({
    kind: "datasource",
    name,
    description: all("DESCRIPTION").map(readDescription).at(-1),
    tags: tags.flatMap((directive) => directive.tags),
    columns,
    engine,
    indexes:
      all("INDEXES")
        .map((directive) => parseIndexes(directive, report))
        .at(-1) ?? [],
    tokens: all("TOKEN").flatMap((directive) => readToken(directive, ["READ", "APPEND"], report)),
    sharedWith: all("SHARED_WITH").flatMap((directive) => parseSharedWith(directive, report)),
    forwardQuery: all("FORWARD_QUERY")
      .map((directive) => parseSql(directive, report).sql)
      .at(-1),
    backfill: settings.takeValid("BACKFILL", "skip", oneOf("skip")),
    source: parseSource(settings),
    directives: settings.raw(),
  });
}
