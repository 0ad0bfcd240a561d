import type { ConnectionModel } from "../../sdk/schema/model";
import { finding } from "./codes";
import { actionOf, namesOf, undecidedFindings, type Context } from "./context";
import { canonicalDescription, changedFields, connectionFields, type Fields } from "./diff/canonical-parts";
import type { ConnectionPlan, Edit, Finding } from "./plan-types";
import { listed } from "./words";

/** A setting may be a credential, so it is named and never printed. */
function settingEdits(live: ConnectionModel, desired: ConnectionModel): Edit[] {
  const fields = (model: ConnectionModel): Fields => ({
    ...connectionFields(model),
    description: canonicalDescription(model.description),
  });
  const [before, after] = [fields(live), fields(desired)];
  return changedFields(before, after).map((subject) => ({
    sign: !before[subject] ? "+" : after[subject] ? "~" : "-",
    subject,
  }));
}

function findingsOf(context: Context, name: string, edits: readonly Edit[]): Finding[] {
  const findings: Finding[] = [];
  if (context.input.rotated?.has(name)) {
    findings.push(
      finding(
        "info",
        "secretRotated",
        "A secret has a new value, so the connection is deployed again. No rows are copied.",
      ),
    );
  }
  if (edits.some(({ subject }) => subject === "KAFKA_BOOTSTRAP_SERVERS")) {
    const readers = context.after.project.datasources
      .filter(({ source }) => source?.connection === name)
      .map((model) => model.name);
    const message = `If the new brokers are another cluster, the offsets of ${listed(readers)} do not come along,`;
    if (readers.length > 0)
      findings.push(finding("warning", "ingestionChanges", `${message} and the offset reset decides where to start.`));
  }
  return findings;
}

/** The plan of every connection of either side. */
export function planConnections(context: Context): ConnectionPlan[] {
  return namesOf(context.before.connections, context.after.connections).map((name) => {
    const [live, desired] = [context.before.connections.get(name), context.after.connections.get(name)];
    const named = { kind: "connection", name } as const;
    const action = actionOf(context, named);
    const edits = live && desired && action === "update" ? settingEdits(live, desired) : [];
    const findings = [
      ...(action === "update" ? findingsOf(context, name, edits) : []),
      ...undecidedFindings(context, named),
    ];
    return { ...named, action, edits, findings };
  });
}
