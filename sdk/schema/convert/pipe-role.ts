import type { AnyPipeOptions } from "../definitions/pipe";
import type {
  CopyConfig,
  EndpointConfig,
  MaterializedConfig,
  S3SinkConfig,
  SinkConfig,
} from "../definitions/pipe-options";
import type { BucketExport, PipeRole } from "../model";
import { compact, type Conversion } from "./conversion";

export const ROLE_OPTIONS = ["endpoint", "materialized", "copy", "sink"] as const;
const DEFAULT_CACHE_SECONDS = 60;
const BUCKET_OPTIONS = ["bucketUri", "fileTemplate", "format", "compression", "strategy"];

function endpointRole(conversion: Conversion, given: true | EndpointConfig): PipeRole {
  if (given === true) return { kind: "endpoint" };
  const { enabled, cache } = conversion.known(given, "endpoint", ["enabled", "cache"]);
  if (!enabled) return { kind: "plain" };
  const cached = cache && conversion.known(cache, "cache", ["enabled", "ttl"]).enabled;
  return compact({ kind: "endpoint", cacheSeconds: cached ? (cache.ttl ?? DEFAULT_CACHE_SECONDS) : undefined });
}

function materializedRole(conversion: Conversion, given: MaterializedConfig): PipeRole {
  const { datasource, deploymentMethod } = conversion.known(given, "materialized", ["datasource", "deploymentMethod"]);
  const target = conversion.reference(datasource, "datasource", "datasource");
  return compact({ kind: "materialized", datasource: target, deploymentMethod });
}

function copyRole(conversion: Conversion, given: CopyConfig): PipeRole {
  const config = conversion.known(given, "copy", ["datasource", "copy_mode", "copy_schedule", "onDemandCompute"]);
  return compact({
    kind: "copy",
    datasource: conversion.reference(config.datasource, "datasource", "datasource"),
    schedule: config.copy_schedule || undefined,
    mode: config.copy_mode,
    onDemandCompute: config.onDemandCompute,
  });
}

function bucketExport(conversion: Conversion, config: S3SinkConfig): BucketExport {
  const { fileTemplate, format, compression, strategy } = config;
  const bucketUri = conversion.text(config.bucketUri, "bucketUri", "EXPORT_BUCKET_URI");
  return compact({ kind: "bucket", bucketUri, fileTemplate, format, compression, strategy });
}

function sinkRole(conversion: Conversion, given: SinkConfig): PipeRole {
  const toKafka = Object.hasOwn(given, "topic");
  const names = ["connection", "schedule", ...(toKafka ? ["topic"] : BUCKET_OPTIONS)];
  const config = conversion.known(given, toKafka ? "a Kafka sink" : "a bucket sink", names);
  return {
    kind: "sink",
    connection: conversion.reference(config.connection, "sink.connection", "connection"),
    schedule: config.schedule,
    export:
      "topic" in config
        ? { kind: "kafka", topic: conversion.text(config.topic, "topic", "EXPORT_KAFKA_TOPIC") }
        : bucketExport(conversion, config),
  };
}

/** What a pipe does with its result. */
export function convertRole(conversion: Conversion, options: AnyPipeOptions): PipeRole {
  const given = ROLE_OPTIONS.filter((option) => options[option]);
  if (given.length > 1) conversion.report(`it has ${given.join(" and ")}, but a pipe can be only one of them.`);
  if (options.materialized) return materializedRole(conversion, options.materialized);
  if (options.copy) return copyRole(conversion, options.copy);
  if (options.sink) return sinkRole(conversion, options.sink);
  return options.endpoint ? endpointRole(conversion, options.endpoint) : { kind: "plain" };
}
