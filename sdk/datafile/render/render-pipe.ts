import { withDeclaredParams } from "../../schema/declared-params";
import type { BucketExport, KafkaExport, NodeModel, PipeModel, PipeRole } from "../../schema/model";
import { outputNodeOf } from "../../schema/project-model";
import { NODE_THAT_DESCRIBES_PIPE } from "../parse/parse-pipe";
import { writeDescription } from "../syntax/description";
import { KEPT_CACHE, NOT_AN_ENDPOINT, writeKept } from "../syntax/kept-directives";
import { isSchedule, ON_DEMAND } from "../syntax/schedule";
import { isRead } from "../syntax/source";
import { writeSql } from "../syntax/sql-block";
import type { LineWriter } from "./line-writer";
import { blocksLast, joinSections, type Lines } from "./sections";

function renderSchedule(name: string, schedule: string | undefined, write: LineWriter): string | undefined {
  if (schedule !== undefined && !isSchedule(schedule)) {
    write.refuse(`The schedule ${JSON.stringify(schedule)} is neither ${ON_DEMAND} nor a cron expression.`);
  }
  return write.value(name, schedule);
}

function renderExport(target: KafkaExport | BucketExport, write: LineWriter): Lines {
  if (target.kind === "kafka") return [write.required("EXPORT_KAFKA_TOPIC", target.topic)];
  return [
    write.required("EXPORT_BUCKET_URI", target.bucketUri),
    write.required("EXPORT_FILE_TEMPLATE", target.fileTemplate),
    write.value("EXPORT_FORMAT", target.format),
    write.value("EXPORT_COMPRESSION", target.compression),
    write.value("EXPORT_STRATEGY", target.strategy),
  ];
}

function renderRole(role: Exclude<PipeRole, { kind: "plain" }>, write: LineWriter): Lines {
  switch (role.kind) {
    case "endpoint":
      return role.cacheSeconds === undefined ? [] : [writeKept(KEPT_CACHE, String(role.cacheSeconds))];
    case "materialized":
      return [write.required("DATASOURCE", role.datasource), write.value("DEPLOYMENT_METHOD", role.deploymentMethod)];
    case "copy":
      return [
        write.required("TARGET_DATASOURCE", role.datasource),
        renderSchedule("COPY_SCHEDULE", role.schedule, write),
        write.value("COPY_MODE", role.mode),
        write.value("ON_DEMAND_COMPUTE", role.onDemandCompute?.toString()),
      ];
    case "sink":
      return [
        write.required("EXPORT_CONNECTION_NAME", role.connection),
        ...renderExport(role.export, write),
        renderSchedule("EXPORT_SCHEDULE", role.schedule, write),
      ];
  }
}

function renderNode(node: NodeModel, settings: Lines, write: LineWriter): Lines {
  const refuse = (reason: string): void => write.refuse(`node "${node.name}": ${reason}`);
  const firstLine = node.template ? undefined : node.sql.split("\n").find((text) => isRead({ text }));
  if (firstLine?.trimStart().startsWith("%"))
    refuse('its SQL starts with "%". Leave that out; a template gets its own.');
  if (node.name.includes("$")) refuse('Tinybird reads "$" in a node\'s name as an environment variable. Rename it.');
  const name = write.word("The node name", node.name, ["", '"', "'"]);
  return [`NODE ${name}`, ...settings, writeDescription(node.description), writeSql("SQL", node, refuse)];
}

function checkNodes(pipe: PipeModel, write: LineWriter): void {
  if (pipe.nodes.length === 0) write.refuse("A pipe needs at least one node.");
  else if (!outputNodeOf(pipe)) write.refuse(`The output node "${pipe.outputNode}" is not one of the pipe's nodes.`);
  const describer = pipe.nodes.find(({ name, description }) => name === NODE_THAT_DESCRIBES_PIPE && description);
  if (describer && describer.description !== pipe.description) {
    write.refuse(
      `Tinybird replaces a pipe's description with that of a node named "${describer.name}". Rename the node.`,
    );
  }
}

export function renderPipe(declared: PipeModel, write: LineWriter): string {
  const pipe = withDeclaredParams(declared);
  const { role } = pipe;
  checkNodes(pipe, write);
  const output = outputNodeOf(pipe);
  const raw = blocksLast(write.raw(pipe.directives));
  const isPlain = role.kind === "plain";
  const hasType = pipe.directives.some(({ name }) => name.toUpperCase() === "TYPE");
  if (isPlain && !hasType && output && output !== pipe.nodes.at(-1)) {
    write.refuse(
      `Only a TYPE can mark node "${output.name}" as the output, and this pipe has none. Make it the last node.`,
    );
  }
  if (pipe.tokens.some(({ scope }) => scope !== "READ")) write.refuse("A token can only READ a pipe.");

  const nodes = pipe.nodes.flatMap((node) => {
    if (node !== output) return [renderNode(node, [], write)];
    if (isPlain) return [renderNode(node, raw, write), hasType ? [] : [NOT_AN_ENDPOINT]];
    return [renderNode(node, [], write), [`TYPE ${role.kind}`, ...renderRole(role, write), ...raw]];
  });
  return joinSections([
    [writeDescription(pipe.description)],
    [write.tags(pipe.tags), ...write.tokens(pipe.tokens)],
    ...nodes,
  ]);
}
