// The two Pulumi programs of pulumi.bench.mjs. Each declares `count` dynamic resources, and `revision` changes one.
const pulumi = require("@pulumi/pulumi");

const COLUMNS = 38;
const FILTERS = 19;
/** Every fifth resource is a datasource, and the four after it are its endpoints. */
const GROUP = 5;

const range = (length) => Array.from({ length }, (_, index) => index);
const dimension = (index) => `dimension_${index}`;

function datasource({ defineDatasource, engine, t }, index) {
  const types = [t.string(), t.string().lowCardinality(), t.string().nullable()];
  const columns = range(COLUMNS).map((column) => [dimension(column), types[column % types.length]]);
  return defineDatasource(`events_${index}`, {
    description: `Events of product area ${index}, as the collector sends them.`,
    schema: { timestamp: t.dateTime(), tenant: t.string(), amount: t.float64(), ...Object.fromEntries(columns) },
    engine: engine.mergeTree({ sortingKey: ["tenant", "timestamp"], partitionKey: "toYYYYMM(timestamp)" }),
  });
}

function endpoint({ defineEndpoint, node, p, t }, index, limit) {
  const names = range(FILTERS).map(dimension);
  const filters = names.map(
    (name) => `{% if defined(by_${name}) %}\n  AND ${name} = {{ String(by_${name}) }}\n{% end %}`,
  );
  const filtered = `SELECT timestamp, dimension_0, dimension_1, amount
FROM events_${index - (index % GROUP)}
WHERE tenant = {{ String(tenant_id, 'demo') }}
  AND timestamp >= now() - INTERVAL {{ Int32(days, 30) }} DAY
${filters.join("\n")}`;
  const ranked = `SELECT toDate(timestamp) AS day, dimension_0 AS label, count() AS hits,
  uniq(dimension_1) AS visitors, sum(amount) AS revenue
FROM filtered
GROUP BY day, label
ORDER BY hits DESC
LIMIT ${limit}`;
  return defineEndpoint(`report_${index}`, {
    description: `Daily hits, visitors and revenue for report ${index}, with the dashboard's filters.`,
    params: {
      tenant_id: p.string().optional("demo"),
      days: p.int32().optional(30),
      ...Object.fromEntries(names.map((name) => [`by_${name}`, p.string().optional()])),
    },
    nodes: [node({ name: "filtered", sql: filtered }), node({ name: "ranked", sql: ranked })],
    output: { day: t.date(), label: t.string(), hits: t.uint64(), visitors: t.uint64(), revenue: t.float64() },
  });
}

/** Datasources and endpoints whose datafiles are about 2.5 KB each. */
exports.ours = ({ count, revision }) => {
  const tinybird = require("pulumi-tinybird");
  const project = { datasources: {}, pipes: {} };
  for (const index of range(count)) {
    if (index % GROUP === 0) project.datasources[`events${index}`] = datasource(tinybird, index);
    else project.pipes[`report${index}`] = endpoint(tinybird, index, index === 1 ? 100 + revision : 100);
  }
  new tinybird.Project("bench", project);
};

/** Resources whose provider does nothing. */
exports.empty = ({ count, revision }) => {
  const provider = { create: async (inputs) => ({ id: "empty", outs: inputs }), update: async () => ({ outs: {} }) };
  for (const index of range(count)) {
    new pulumi.dynamic.Resource(provider, `empty${index}`, index === 1 ? { revision } : {});
  }
};
