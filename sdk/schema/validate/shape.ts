import { z } from "zod";
import { ENGINE_OPTIONS } from "../definitions/engine-helpers";
import type { ResourceModel, TokenModel } from "../model";

const text = z.string().regex(/\S/, "cannot be empty");
const line = text.regex(/^[^\r\n]*$/, "must be on one line");
const maybe = <T extends z.ZodType>(schema: T): z.ZodOptional<T> => schema.optional();
const flag = maybe(z.boolean());
const count = z.number().int("must be a whole number").positive("must be more than 0");
const listItem = line.regex(/^[^,]*$/, "cannot hold a comma");

const ENGINES = ["", "Replacing", "Summing", "Aggregating", "Collapsing", "VersionedCollapsing"].map(
  (kind) => `${kind}MergeTree`,
);

const described = { name: z.string(), description: maybe(z.string()) };
const common = {
  ...described,
  tags: z.array(listItem.regex(/^[^=]*$/, 'cannot hold "="')),
  directives: z.array(z.object({ name: z.string().regex(/^[A-Za-z_]\w*$/, "must be one word"), value: z.string() })),
};
const grants = (...scopes: string[]): z.ZodType => z.array(z.object({ token: line, scope: z.enum(scopes) }));

const source = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("kafka"),
    connection: line,
    topic: line,
    groupId: line,
    autoOffsetReset: maybe(z.enum(["earliest", "latest"])),
    storeRawValue: flag,
    storeHeaders: flag,
    keyFormat: maybe(line),
    valueFormat: maybe(line),
  }),
  z.object({
    kind: z.literal("bucket"),
    connection: line,
    bucketUri: line,
    schedule: line,
    fromTimestamp: maybe(line),
    format: maybe(line),
  }),
  z.object({ kind: z.literal("dynamodb"), connection: line, tableArn: line, exportBucket: line }),
  z.object({ kind: z.literal("postgres"), connection: line, table: line }),
]);

const columnHints = z.object({ renamedFrom: maybe(line), backfill: maybe(text), migrate: maybe(text) });

const datasource = z.object({
  ...common,
  columns: z
    .array(z.object({ name: line, type: z.string(), jsonPath: maybe(line), default: maybe(text), codec: maybe(text) }))
    .min(1, "cannot be empty"),
  engine: z.object({
    type: z.enum([...ENGINES, "Null"]),
    ...Object.fromEntries(ENGINE_OPTIONS.map((option) => [option, maybe(z.string())])),
  }),
  indexes: z.array(
    z.object({
      name: z.string().regex(/^\S+$/, "must be one word"),
      expr: text,
      type: text,
      granularity: maybe(count),
    }),
  ),
  tokens: grants("READ", "APPEND"),
  sharedWith: z.array(listItem),
  forwardQuery: maybe(text),
  backfill: maybe(z.literal("skip")),
  source: maybe(source),
  hints: maybe(z.object({ columns: maybe(z.record(z.string(), columnHints)), keepRows: flag })),
});

const role = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("plain") }),
  z.object({ kind: z.literal("endpoint"), cacheSeconds: maybe(z.number().int().nonnegative("cannot be negative")) }),
  z.object({ kind: z.literal("materialized"), datasource: line, deploymentMethod: maybe(z.literal("alter")) }),
  z.object({
    kind: z.literal("copy"),
    datasource: line,
    schedule: maybe(line),
    mode: maybe(z.enum(["append", "replace"])),
    onDemandCompute: flag,
  }),
  z.object({
    kind: z.literal("sink"),
    connection: line,
    schedule: line,
    export: z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("kafka"), topic: line }),
      z.object({
        kind: z.literal("bucket"),
        bucketUri: line,
        fileTemplate: line,
        format: maybe(line),
        compression: maybe(line),
        strategy: maybe(line),
      }),
    ]),
  }),
]);

const pipe = z.object({
  ...common,
  tokens: grants("READ"),
  nodes: z.array(z.object({ ...described, sql: text, template: z.boolean() })).min(1, "cannot be empty"),
  role,
  outputNode: maybe(z.string()),
  contract: maybe(
    z.object({
      params: maybe(z.array(z.object({ ...described, type: z.string(), required: z.boolean() }))),
      output: maybe(z.array(z.object({ name: z.string(), type: maybe(z.string()) }))),
    }),
  ),
});

const connection = z.object({ ...described, type: line, settings: z.record(z.string(), z.string()) });
const token = z.object({ name: line, scopes: maybe(z.array(line)), rotation: maybe(z.string()) });

const SHAPES = { datasource, pipe, connection, token };

/** Where a resource departs from the shape of the model. */
export function shapeIssues(resource: ResourceModel | TokenModel): readonly z.core.$ZodIssue[] {
  return SHAPES[resource.kind].safeParse(resource).error?.issues ?? [];
}
