// Two later versions of analytics_events, which `npm run demo` previews and deploys.
import { defineDatasource, t } from "pulumi-tinybird/sdk";
import { events } from "./datasources";

const { timestamp, action, payload, tenant_id, domain } = events.options.schema;

const schema = {
  timestamp,
  // A new type, which needs a rewrite.
  session_id: t.uuid().nullable(),
  action,
  // A new name. The tracker goes on sending "version".
  tracker_version: t.string().lowCardinality().jsonPath("$.version").renamedFrom("version"),
  payload,
  tenant_id,
  domain,
  // A new column, with a value for the rows that are already there.
  country: t.string().default("").backfill("JSONExtractString(payload, 'location')"),
};

/** `pulumi preview` stops this one: some stored session ids are not UUIDs. */
export const eventsDraft = defineDatasource("analytics_events", { ...events.options, schema });

/** The fix: each old id gets a UUID of its own, so that its session stays one session. */
export const eventsEvolved = defineDatasource("analytics_events", {
  ...events.options,
  schema: {
    ...schema,
    session_id: schema.session_id.migrate("ifNull(toUUIDOrNull(session_id), reinterpretAsUUID(MD5(session_id)))"),
  },
});
