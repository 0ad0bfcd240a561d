import { defineDatasource, defineEndpoint, engine, node, p, t } from "pulumi-tinybird/sdk";

export const clicks = defineDatasource("clicks", {
  schema: { timestamp: t.dateTime(), path: t.string(), user_id: t.uint64() },
  engine: engine.mergeTree({ sortingKey: ["timestamp"] }),
});

export const topPaths = defineEndpoint("top_paths", {
  params: { limit: p.int32().optional(10) },
  nodes: [
    node({
      name: "ranking",
      sql: "SELECT path, count() AS total FROM clicks GROUP BY path ORDER BY total DESC, path LIMIT {{Int32(limit, 10)}}",
    }),
  ],
  output: { path: t.string(), total: t.uint64() },
});
