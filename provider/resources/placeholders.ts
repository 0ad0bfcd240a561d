import { parseDatafile } from "../../sdk/datafile/parse/parse-datafile";
import { renderDatafile } from "../../sdk/datafile/render/render-datafile";
import type { Datafile, ResourceModel } from "../../sdk/schema/model";
import { normalizeSetting } from "../../sdk/schema/to-model";

/**
 * A value from another resource stands in its datafile as a placeholder until it is known. So the schema can be
 * planned in a first preview, when the cluster that supplies a topic does not exist yet.
 */
const PLACEHOLDER = /pulumi_input_\d+_/g;

export function placeholder(index: number): string {
  return `pulumi_input_${index}_`;
}

export function placeholdersIn(text: string): string[] {
  return text.match(PLACEHOLDER) ?? [];
}

/** Puts the values into the model, not the text, so that each is escaped like any other. */
export function fillIn<T extends Datafile>(file: T, values: ReadonlyMap<string, string>): T {
  if (!placeholdersIn(file.text).some((name) => values.has(name))) return file;
  const model: ResourceModel = JSON.parse(JSON.stringify(parseDatafile(file)), (key, value: unknown) => {
    if (typeof value !== "string") return value;
    const filled = value.replace(PLACEHOLDER, (name) => values.get(name) ?? name);
    return filled !== value && file.kind === "connection" ? normalizeSetting(key, filled) : filled;
  });
  return { ...file, text: renderDatafile(model).text };
}
