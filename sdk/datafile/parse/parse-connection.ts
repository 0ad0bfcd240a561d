import type { ConnectionModel } from "../../schema/model";
import { readDescription } from "../syntax/description";
import { hasSecret } from "../syntax/file-template";
import { isKept } from "../syntax/kept-directives";
import type { Directive } from "../syntax/source";
import { valueOf } from "../syntax/words";
import { partsOf } from "./common-directives";
import { compact } from "./compact";
import type { ParseContext } from "./parse-context";

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The value of a connection's setting. Each word of a one-line certificate is a line to Tinybird. */
export function settingOf(directive: Directive): string {
  if (directive.name !== "KAFKA_SSL_CA_PEM") return valueOf(directive);
  return directive.words.length === 1 ? valueOf(directive) : partsOf(directive).join("\n");
}

export function parseConnection(directives: readonly Directive[], context: ParseContext): ConnectionModel {
  const { name, start, report } = context;
  const settings: Record<string, string> = {};
  let [type, description]: (string | undefined)[] = [];
  for (const directive of directives) {
    if (directive.name === "DESCRIPTION") description = readDescription(directive);
    else if (directive.name === "TYPE") type = valueOf(directive).toLowerCase();
    else if (!isKept(directive.name)) {
      const value = (settings[directive.name] = settingOf(directive));
      if (directive.name.endsWith("_JSON") && !hasSecret(value) && !isJson(value)) {
        report(directive, `${directive.name} must be JSON on one line, or a secret that holds it.`);
      }
    }
  }
  if (!type) report(start, "A connection needs a TYPE: kafka, s3, gcs or dynamodb.");
  return compact({ kind: "connection", name, type: type ?? "", description, settings });
}
