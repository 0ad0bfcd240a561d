import type { BucketExport, KafkaExport, PipeRole } from "../../schema/model";
import { isKept } from "../syntax/kept-directives";
import { isSchedule, ON_DEMAND } from "../syntax/schedule";
import type { Directive, Place, Report } from "../syntax/source";
import { compact } from "./compact";
import { booleanOf, oneOf, type Settings, textOf } from "./settings";

const PLAIN: PipeRole = Object.freeze({ kind: "plain" });
const EXPORT = ["EXPORT_CONNECTION_NAME", "EXPORT_SCHEDULE"];
const BUCKET_EXPORT = ["EXPORT_BUCKET_URI", "EXPORT_FILE_TEMPLATE"];

function takeSchedule(settings: Settings, name: string): string | undefined {
  const expected = `${ON_DEMAND} or a cron expression such as 0 * * * *`;
  return settings.takeValid(name, expected, (value) => (isSchedule(value) ? value : undefined));
}

function endpointRole(settings: Settings): PipeRole {
  const seconds = (value: string): number | undefined => (/^\d{1,15}$/.test(value) ? Number(value) : undefined);
  return compact({ kind: "endpoint", cacheSeconds: settings.takeValid("CACHE", "a number of seconds", seconds) });
}

function materializedRole(settings: Settings, place: Place): PipeRole {
  settings.require(["DATASOURCE"], place, "A materialized pipe");
  return compact({
    kind: "materialized",
    datasource: settings.take("DATASOURCE") ?? "",
    deploymentMethod: settings.takeValid("DEPLOYMENT_METHOD", "alter", oneOf("alter")),
  });
}

function copyRole(settings: Settings, place: Place): PipeRole {
  settings.require(["TARGET_DATASOURCE"], place, "A copy pipe");
  const mode = (value: string): "append" | "replace" | undefined =>
    value === "append" || value === "replace" ? value : undefined;
  return compact({
    kind: "copy",
    datasource: settings.take("TARGET_DATASOURCE") ?? "",
    schedule: takeSchedule(settings, "COPY_SCHEDULE"),
    mode: settings.takeValid("COPY_MODE", "append or replace, in lower case", mode),
    onDemandCompute: settings.takeValid("ON_DEMAND_COMPUTE", "true or false", booleanOf),
  });
}

function takeExport(settings: Settings): KafkaExport | BucketExport {
  if (settings.find("EXPORT_KAFKA_TOPIC")) {
    return compact({ kind: "kafka", topic: settings.take("EXPORT_KAFKA_TOPIC") ?? "" });
  }
  return compact({
    kind: "bucket",
    bucketUri: settings.take("EXPORT_BUCKET_URI") ?? "",
    fileTemplate: settings.take("EXPORT_FILE_TEMPLATE") ?? "",
    format: settings.take("EXPORT_FORMAT"),
    compression: settings.take("EXPORT_COMPRESSION"),
    strategy: settings.take("EXPORT_STRATEGY"),
  });
}

function sinkRole(settings: Settings, place: Place): PipeRole {
  if (settings.find("EXPORT_KAFKA_TOPIC")) settings.require([...EXPORT, "EXPORT_KAFKA_TOPIC"], place, "A Kafka sink");
  else settings.require([...EXPORT, ...BUCKET_EXPORT], place, "A sink with no EXPORT_KAFKA_TOPIC");
  return compact({
    kind: "sink",
    connection: settings.take("EXPORT_CONNECTION_NAME") ?? "",
    schedule: takeSchedule(settings, "EXPORT_SCHEDULE") ?? "",
    export: takeExport(settings),
  });
}

const ROLES = { endpoint: endpointRole, materialized: materializedRole, copy: copyRole, sink: sinkRole };

function belongs({ name }: Directive, role: PipeRole): boolean {
  if (isKept(name) || role.kind === "endpoint") return true;
  return name === "EXPORT_WRITE_STRATEGY" && role.kind === "sink" && role.export.kind === "bucket";
}

function describe(role: PipeRole): string {
  if (role.kind === "plain") return "a node with no TYPE";
  return role.kind === "sink" ? `a ${role.export.kind === "kafka" ? "Kafka" : "bucket"} sink` : `a ${role.kind} pipe`;
}

/** Whether a node's `TYPE` makes it the pipe's output. */
export function hasRole(settings: Settings): boolean {
  const type = settings.find("TYPE");
  return type !== undefined && !/^(?:standard)?$/i.test(textOf(type));
}

/** Takes a node's role from its settings. A `stream` has none in the model, so its directives stay raw. */
export function parseRole(settings: Settings, report: Report): PipeRole {
  const place = settings.find("TYPE");
  if (place && textOf(place).toLowerCase() === "stream") return PLAIN;
  const read = oneOf("endpoint", "materialized", "copy", "sink", "standard");
  const type = settings.takeValid("TYPE", "endpoint, materialized, copy or sink", read);
  if (place && type === undefined && textOf(place) !== "") return PLAIN;
  const role = place && type && type !== "standard" ? ROLES[type](settings, place) : PLAIN;
  for (const directive of settings.remaining()) {
    if (!belongs(directive, role)) report(directive, `${directive.name} does not belong to ${describe(role)}.`);
  }
  return role;
}
