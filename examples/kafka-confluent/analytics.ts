import { defineDatasource, defineEndpoint, engine, node, t } from "pulumi-tinybird/sdk";

export const orders = defineDatasource("orders", {
  schema: { placed_at: t.dateTime(), order_id: t.uuid(), amount: t.float64() },
  engine: engine.mergeTree({ sortingKey: ["placed_at"], partitionKey: "toYYYYMM(placed_at)" }),
});

export const revenue = defineEndpoint("revenue", {
  nodes: [
    node({ name: "by_day", sql: "SELECT toDate(placed_at) AS day, sum(amount) AS total FROM orders GROUP BY day" }),
  ],
  output: { day: t.date(), total: t.float64() },
});
