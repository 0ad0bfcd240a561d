import type { ConnectionModel } from "../../schema/model";
import type { SourceFile } from "../load/source-file";
import { parseDirectives } from "../parse/parse-datafile";
import type { Directive, Place } from "../syntax/source";
import { directiveAt, INLINE_KAFKA, valueIn } from "./classic-directives";
import { type CredentialContext, hideSettingCredentials } from "./setting-credentials";

/** A connection that a Classic datasource spells out in its own file. */
export interface InlineConnection {
  readonly model: ConnectionModel;
  readonly file: SourceFile;
  readonly place: Place;
}

/** Takes a connection's settings out of a datasource's directives. */
export function extractConnection(
  directives: readonly Directive[],
  file: SourceFile,
  context: CredentialContext,
): { rest: readonly Directive[]; connection?: InlineConnection } {
  const isInline = ({ name }: Directive): boolean => INLINE_KAFKA.includes(name);
  const settings = directives.filter(isInline);
  const [place] = settings;
  if (!place) return { rest: directives };
  const name = valueIn(directives, "KAFKA_CONNECTION_NAME") || `${file.name}_kafka`;
  file.notes.convert(place, `The Kafka settings became the connection "${name}".`);
  const hidden = hideSettingCredentials(settings, { ...context, owner: name });
  const own = [directiveAt(place, "TYPE", "kafka"), ...hidden];
  const model = parseDirectives("connection", own, {
    name,
    start: place,
    report: file.notes.report,
  }) as ConnectionModel;
  const rest = [
    ...directives.filter((directive) => !isInline(directive)),
    directiveAt(place, "KAFKA_CONNECTION_NAME", name),
  ];
  return { rest, connection: { model, file, place } };
}

function differences(first: ConnectionModel, second: ConnectionModel): string[] {
  const differs = ([name, value]: [string, string]): boolean => (first.settings[name] ?? value) !== value;
  return Object.entries(second.settings)
    .filter(differs)
    .map(([name]) => name);
}

/** One connection for each name, however many datasources spell it out. One that has its own file wins. */
export function mergeConnections(
  inline: readonly InlineConnection[],
  declared: readonly ConnectionModel[],
): InlineConnection[] {
  const merged = new Map<string, InlineConnection>();
  for (const connection of inline) {
    const { model, file, place } = connection;
    const earlier = merged.get(model.name);
    const conflict = earlier ? differences(earlier.model, model) : [];
    if (declared.some(({ name }) => name === model.name)) {
      file.notes.warn(place, `${model.name}.connection exists, so its settings are used and these are not.`);
    } else if (earlier && conflict.length > 0) {
      const fix = "Make them the same, or give this connection another name.";
      file.notes.report(
        place,
        `${earlier.place.file} gives the connection "${model.name}" another ${conflict.join(" and ")}. ${fix}`,
      );
    } else {
      const settings = { ...earlier?.model.settings, ...model.settings };
      merged.set(model.name, { ...(earlier ?? connection), model: Object.freeze({ ...model, settings }) });
    }
  }
  return [...merged.values()];
}
