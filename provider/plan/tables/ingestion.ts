import type { DatasourceModel, KafkaSource, SourceModel } from "../../../sdk/schema/model";
import { finding } from "../codes";
import { actionOf, isForeign, type Context } from "../context";
import { canonicalValue, changedFields, sourceFields } from "../diff/canonical-parts";
import { append } from "../lineage";
import type { Finding } from "../plan-types";
import { holdsUnknown } from "../unknowns";
import { listed } from "../words";

function warn(message: string): Finding {
  return finding("warning", "ingestionChanges", message);
}

function inform(message: string): Finding {
  return finding("info", "ingestionChanges", message);
}

function startOf({ autoOffsetReset }: KafkaSource): string {
  return autoOffsetReset === "earliest" ? "its earliest message" : "its latest message";
}

function kafkaFindings(before: KafkaSource, after: KafkaSource): Finding[] {
  const changed = changedFields(sourceFields(before), sourceFields(after));
  const start = `Unless the group ${after.groupId} has offsets there already, it reads ${after.topic} from ${startOf(after)}`;
  const replays = after.autoOffsetReset === "earliest";
  if (changed.includes("topic")) {
    const effect = replays ? "" : ", and skips what was sent before";
    return [
      warn(
        `Ingestion from ${before.topic} stops, leaving its unread messages; the stored rows stay. ${start}${effect}.`,
      ),
    ];
  }
  if (changed.includes("groupId")) {
    const effect = replays
      ? "the messages it still holds are ingested again, as duplicates"
      : "the messages not read yet are skipped";
    return [warn(`The offsets of the group ${before.groupId} are left behind. ${start}: ${effect}.`)];
  }
  if (changed.includes("connection")) {
    const message = `If ${after.connection} leads to the same cluster, ingestion goes on where it is.`;
    return [warn(`${message} On another cluster, it reads ${after.topic} from ${startOf(after)}.`)];
  }
  if (!changed.includes("autoOffsetReset")) return [];
  const message =
    "The offset reset applies only while the group has no committed offset, so ingestion goes on where it is.";
  return [inform(`${message} To read the topic again, change the group as well.`)];
}

/** What a change of source does to ingestion. */
export function ingestionFindings(before: SourceModel | undefined, after: SourceModel | undefined): Finding[] {
  if (before?.kind === "kafka" && after?.kind === "kafka") return kafkaFindings(before, after);
  const findings: Finding[] = [];
  if (before && before.kind !== after?.kind)
    findings.push(warn(`Ingestion through ${before.connection} stops. The stored rows stay.`));
  if (after?.kind === "kafka") {
    const topic = holdsUnknown(after.topic) ? "its topic" : after.topic;
    findings.push(inform(`It reads ${topic} from ${startOf(after)}, unless its consumer group has offsets already.`));
  }
  if (before?.kind === "bucket" && after?.kind === "bucket" && before.bucketUri !== after.bucketUri) {
    findings.push(
      warn(`The stored rows stay. Files that both ${before.bucketUri} and the new URI match may be imported twice.`),
    );
  }
  return findings;
}

/** By datasource: the error for sharing a topic and a consumer group, which splits the messages between the two. */
export function sharedGroupFindings(context: Context): Map<string, Finding> {
  const consumers = new Map<string, DatasourceModel[]>();
  for (const datasource of context.after.project.datasources) {
    const { source } = datasource;
    if (source?.kind !== "kafka" || holdsUnknown([source.topic, source.groupId])) continue;
    append(
      consumers,
      `the topic ${canonicalValue(source.topic)} with the group ${canonicalValue(source.groupId)}`,
      datasource,
    );
  }
  const findings = new Map<string, Finding>();
  for (const [what, users] of consumers) {
    const ours = users.filter((user) => !isForeign(context, user) && actionOf(context, user) !== "none");
    const message = `${listed(users.map(({ name }) => name))} read ${what}, so each would get only part of the messages.`;
    for (const { name } of users.length > 1 ? ours : []) {
      findings.set(name, finding("error", "consumerGroupShared", `${message} Give each its own groupId.`));
    }
  }
  return findings;
}
