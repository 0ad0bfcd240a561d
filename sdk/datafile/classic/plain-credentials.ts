import { isCredential } from "../../schema/connection-settings";
import type { ResourceModel } from "../../schema/model";
import { looksLikeCredential } from "./credential-shapes";
import { hasSqlCredential } from "./sql-credentials";

/** Where a resource has a credential in plain text, such as `KAFKA_SECRET` or `node "orders"`. */
export function plainCredentialIn(resource: ResourceModel): string | undefined {
  const settings = resource.kind === "connection" ? Object.entries(resource.settings) : [];
  const nodes = resource.kind === "pipe" ? resource.nodes : [];
  const setting = settings.find(([name, value]) => isCredential(name, value) || looksLikeCredential(value));
  const node = nodes.find((node) => hasSqlCredential(node) || looksLikeCredential(node.description ?? ""));
  const inDescription = looksLikeCredential(resource.description ?? "");
  return setting?.[0] ?? (node && `node "${node.name}"`) ?? (inDescription ? "description" : undefined);
}
