import type { ConnectionModel } from "../../schema/model";
import { writeDescription } from "../syntax/description";
import { CONNECTION_SETTINGS } from "../syntax/directive-names";
import { writeBlock } from "../syntax/indentation";
import type { LineWriter } from "./line-writer";
import { joinSections, type Lines, literal, withSecrets } from "./sections";

const CERTIFICATE = "KAFKA_SSL_CA_PEM";

/** Always a block: on one line, Tinybird would break the certificate, or a secret that holds it, at every space. */
function renderCertificate(pem: string | undefined): Lines {
  const lines = (pem ?? "").split(/[\r\n]/).map((line) => line.trim());
  return lines.some(Boolean) ? [writeBlock(CERTIFICATE, lines.filter(Boolean))] : [];
}

export function renderConnection({ type, description, settings }: ConnectionModel, write: LineWriter): string {
  const values = new Map(Object.entries(settings));
  const unknown = [...values.keys()].filter((name) => !CONNECTION_SETTINGS.includes(name)).sort();
  const names = [...CONNECTION_SETTINGS, ...unknown].filter((name) => name !== CERTIFICATE);
  for (const name of unknown) {
    if (!/^[A-Za-z]\w*$/.test(name)) write.refuse(`${JSON.stringify(name)} is not the name of a directive.`);
  }
  return joinSections([
    literal([writeDescription(description)]),
    withSecrets([
      write.required("TYPE", type),
      ...names.map((name) => write.value(name, values.get(name))),
      ...renderCertificate(values.get(CERTIFICATE)),
    ]),
  ]);
}
