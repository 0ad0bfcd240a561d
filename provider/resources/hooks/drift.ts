import { parseDatafile } from "../../../sdk/datafile";
import type { ColumnModel, Datafile, DatasourceModel } from "../../../sdk/schema/model";
import { UserError } from "../../../sdk/schema/user-error";
import { digestOf } from "../../api/digest";
import { meaningOf } from "../../plan";

/** A digest that every spelling of a file shares. Text that does not parse matches only itself. */
export function meaningDigest(file: Datafile): string {
  try {
    return digestOf(meaningOf(parseDatafile(file)));
  } catch (error) {
    if (error instanceof UserError) return digestOf(file.text);
    throw error;
  }
}

function spell({ type, default: fallback, codec, jsonPath }: ColumnModel): string {
  return [type, fallback && `DEFAULT ${fallback}`, codec && `CODEC(${codec})`, jsonPath && `json:${jsonPath}`]
    .filter(Boolean)
    .join(" ");
}

function datasourceLines(ours: DatasourceModel, live: DatasourceModel): string[] {
  const differs = (part: Partial<DatasourceModel>): boolean => meaningOf({ ...ours, ...part }) !== meaningOf(ours);
  const liveColumns = new Map(live.columns.map((column) => [column.name, column]));
  const changed = ours.columns.flatMap((column) => {
    const now = liveColumns.get(column.name);
    if (!now) return [`  - ${column.name}  ${spell(column)}`];
    const columns = ours.columns.map((each) => (each === column ? now : each));
    return differs({ columns }) ? [`  ~ ${column.name}  ${spell(column)} -> ${spell(now)}`] : [];
  });
  const added = live.columns.filter(
    (column) =>
      !ours.columns.some(({ name }) => name === column.name) && differs({ columns: [...ours.columns, column] }),
  );
  const rest = (["engine", "indexes", "source", "tokens", "sharedWith", "tags", "description"] as const)
    .filter((part) => differs({ [part]: live[part] }))
    .map((part) => `  ~ ${part}  ${JSON.stringify(ours[part] ?? null)} -> ${JSON.stringify(live[part] ?? null)}`);
  return [...changed, ...added.map((column) => `  + ${column.name}  ${spell(column)}`), ...rest];
}

/** What somebody changed outside Pulumi; for a datasource, column by column. */
export function describeDrift(file: Datafile, liveText: string): string {
  const heading = `${file.kind} "${file.name}" was changed outside Pulumi. The next \`pulumi up\` restores it.`;
  if (file.kind !== "datasource") return heading;
  try {
    const [ours, live] = [parseDatafile(file), parseDatafile({ ...file, text: liveText })];
    return ours.kind === "datasource" && live.kind === "datasource"
      ? [heading, ...datasourceLines(ours, live)].join("\n")
      : heading;
  } catch (error) {
    if (error instanceof UserError) return `${heading}\n${error.message}`;
    throw error;
  }
}
