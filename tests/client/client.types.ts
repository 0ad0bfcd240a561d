// Checked by the compiler, never run.
import * as official from "@tinybirdco/sdk";
import {
  createClient,
  defineDatasource,
  defineEndpoint,
  p,
  paginate,
  streamRows,
  t,
  Tinybird,
} from "pulumi-tinybird/sdk";
import { eventSchema } from "pulumi-tinybird/sdk/zod";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...same: Equal<Actual, Expected> extends true ? [] : [never]): void;
};

const events = defineDatasource("events", {
  schema: { at: t.dateTime(), user: t.uint64().jsonPath("$.user.id"), note: t.string().nullable() },
});
const top = defineEndpoint("top", {
  params: { tenant: p.string(), since: p.dateTime(), limit: p.int32().optional(10) },
  nodes: [],
  output: { views: t.uint64(), id: t.uint64().bigint(), tags: t.map(t.string(), t.int32()) },
});
const total = defineEndpoint("total", { nodes: [], output: { n: t.uint64() } });
const client = createClient({ datasources: { events }, pipes: { top, total } });
const params = { tenant: "acme", since: new Date() };
type TopRow = { views: number; id: bigint; tags: Map<string, number> };

export async function queries() {
  typeOf((await client.top.query(params)).data).is<TopRow[]>();
  typeOf((await client.total.query()).data).is<{ n: number }[]>();
  typeOf((await client.query("top")).data).is<unknown[]>();
  typeOf((await client.sql<{ n: number }>("SELECT 1 AS n")).data).is<{ n: number }[]>();
  for await (const row of streamRows(client.top, params)) typeOf(row).is<TopRow>();
  for await (const row of streamRows(client.total)) typeOf(row).is<{ n: number }>();
  for await (const rows of paginate(client.top, params)) typeOf(rows).is<TopRow[]>();
  paginate(client.top, params, { next: (last, rows) => ({ ...last, limit: rows[0]?.views }) });
  // @ts-expect-error: required parameters
  await client.top.query();
  // @ts-expect-error: a missing parameter
  await client.top.query({ tenant: "acme" });
  // @ts-expect-error: a parameter of the wrong type
  await client.top.query({ ...params, limit: "10" });
  // @ts-expect-error: an unknown parameter
  await client.top.query({ ...params, offset: 1 });
  // @ts-expect-error: an endpoint without parameters
  await client.total.query({ limit: 1 });
  // @ts-expect-error: a stream has the same parameters
  streamRows(client.top, { tenant: "acme" });
  // @ts-expect-error: and so have pages
  paginate(client.top, { tenant: "acme" });
  // @ts-expect-error: no such pipe
  await client.bottom.query();
  // @ts-expect-error: a datasource is not an endpoint
  await client.events.query();
}

export async function ingestion(source: AsyncIterable<{ at: string; user: { id: bigint } }>) {
  await client.events.ingest({ at: new Date(), user: { id: 1 } });
  await client.events.ingestBatch(source);
  await client.events.ingest(eventSchema(events).parse({}));
  // @ts-expect-error: a missing column
  await client.events.ingest({ at: new Date() });
  // @ts-expect-error: not nested as the JSONPath says
  await client.events.ingestBatch([{ at: new Date(), user: 1 }]);
  // @ts-expect-error: an unknown column
  await client.events.writer().write({ at: new Date(), user: { id: 1 }, other: 1 });
  // @ts-expect-error: imported rows are events too
  await client.events.replace({ rows: [{ at: 1, user: { id: 1 } }] });
  // @ts-expect-error: a deletion needs a condition
  await client.events.delete({});
}

export async function jwts() {
  const jwt = { name: "viewer", expiresAt: new Date() };
  const type = "PIPES:READ";
  await client.tokens.createJWT({
    ...jwt,
    scopes: [
      { type, resource: top, fixed_params: { tenant: "acme", since: new Date() } },
      { type, resource: "by_name", fixed_params: { anything: 1 } },
      { type: "DATASOURCES:READ", resource: events, filter: "user = 1" },
    ],
  });
  // @ts-expect-error: a misspelt parameter
  await client.tokens.createJWT({ ...jwt, scopes: [{ type, resource: top, fixed_params: { tenant: "a", limt: 1 } }] });
  // @ts-expect-error: a parameter of the wrong type
  await client.tokens.createJWT({ ...jwt, scopes: [{ type, resource: top, fixed_params: { tenant: 1 } }] });
  // @ts-expect-error: a datasource has no parameters
  await client.tokens.createJWT({ ...jwt, scopes: [{ type, resource: events, fixed_params: { user: 1 } }] });

  const viewer = createClient({ pipes: { top }, fixedParams: ["tenant"] });
  await viewer.top.query({ since: new Date() });
  // @ts-expect-error: the JWT fixes it
  await viewer.top.query({ since: new Date(), tenant: "other" });
}

export async function officialForms() {
  const clicks = official.defineDatasource("clicks", { schema: { n: official.t.int32() } });
  const count = official.defineEndpoint("count", {
    params: { limit: official.p.int32() },
    nodes: [],
    output: { n: official.t.uint64() },
  });
  const tinybird = new Tinybird({ datasources: { clicks }, pipes: { count } });
  typeOf((await tinybird.count.query({ limit: 1 })).data).is<{ n: number }[]>();
  await tinybird.clicks.ingest({ n: 1 });
  // @ts-expect-error: a column of the wrong type
  await tinybird.clicks.ingest({ n: "1" });
}
