import { requireScope } from "../auth";
import { HttpError } from "../http/http-error";
import { json, text, type ApiRequest, type Reply, type Route } from "../http/route";
import { find, type Catalog, type DeployedConnection } from "../workspace/catalog";
import { withCatalog } from "./visible";

export const connectorRoutes: readonly Route[] = [
  { method: "GET", path: "/v0/connectors", handle: list },
  { method: "GET", path: "/v0/connectors/:name.connection", handle: datafile },
  { method: "GET", path: "/v0/connectors/:name", handle: detail },
];

/** Every other setting may be, or hold, a credential. */
const PLAIN_SETTING = /_(BOOTSTRAP_SERVERS|SECURITY_PROTOCOL|SASL_MECHANISM|REGION|ARN|HOST|PORT|DATABASE)$/;
const MASK = "****";

function readConnections(request: ApiRequest, work: (catalog: Catalog) => Reply): Promise<Reply> {
  requireScope(request.auth, "WORKSPACE:DEPLOY", "WORKSPACE:READ_ALL");
  return withCatalog(request, work);
}

function connectionOf(request: ApiRequest, catalog: Catalog): DeployedConnection {
  const connection = find(catalog.connections, request.param("name"));
  if (!connection) throw new HttpError(404, `Connection '${request.param("name")}' not found.`);
  return connection;
}

function list(request: ApiRequest): Promise<Reply> {
  const service = request.query.get("service");
  return readConnections(request, (catalog) => {
    const chosen = [...catalog.connections.values()].filter(({ model }) => !service || model.type === service);
    return json({ connectors: chosen.map((connection) => connectionToJson(connection, catalog)) });
  });
}

function detail(request: ApiRequest): Promise<Reply> {
  return readConnections(request, (catalog) => json(connectionToJson(connectionOf(request, catalog), catalog)));
}

function datafile(request: ApiRequest): Promise<Reply> {
  return readConnections(request, (catalog) => {
    const content = connectionOf(request, catalog).text;
    return request.query.get("include_metadata") === "true" ? json({ content, warnings: [] }) : text(content);
  });
}

function connectionToJson(
  { id, name, model, secrets, createdAt, updatedAt }: DeployedConnection,
  catalog: Catalog,
): object {
  const isSecret = (value: string): boolean =>
    Object.values(secrets).some((secret) => secret && value.includes(secret));
  const settings = Object.entries(model.settings).map(([directive, value]) => [
    directive.toLowerCase(),
    PLAIN_SETTING.test(directive) && !isSecret(value) ? value : MASK,
  ]);
  const linked = [...catalog.datasources.values()].filter(
    (each) => catalog.connected && each.model.source?.connection === name,
  );
  return {
    id,
    name,
    service: model.type,
    settings: Object.fromEntries(settings),
    linkers: linked.map((datasource) => ({ datasource_id: datasource.id, name: datasource.name })),
    created_at: createdAt,
    updated_at: updatedAt,
  };
}
