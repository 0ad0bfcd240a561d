import { keyOf } from "../../sdk/schema/project-model";
import { notSupported } from "../http/http-error";
import { obstacleOf } from "../kafka/obstacles";
import type { Behaviour } from "../server";
import type { Catalog, DeployedResource } from "../workspace/catalog";

/** Something that deploys here, but does nothing. */
export interface Unsupported {
  /** `events.datasource` */
  readonly resource: string;
  readonly message: string;
}

function reasonFor({ model }: DeployedResource, catalog: Catalog, behaviour: Behaviour): Error | undefined {
  const link =
    model.kind === "datasource"
      ? model.source
      : model.kind === "pipe" && model.role.kind === "sink"
        ? model.role
        : undefined;
  const connection = link && catalog.connections.get(link.connection)?.model;
  if (!link || !connection) return undefined;
  if (connection.type === "kafka") return obstacleOf(connection, behaviour, link.kind === "kafka" ? link : undefined);
  return link.kind === "sink"
    ? notSupported(`A sink to ${connection.type}`, "It deploys, but never runs.")
    : notSupported(`Importing from ${connection.type}`, "The datasource deploys, and takes events and files.");
}

/** What a deployment's feedback warns of, so that no source or sink is idle without a word. */
export function unsupportedLocally(catalog: Catalog, behaviour: Behaviour): Unsupported[] {
  return catalog.resources.flatMap((resource) => {
    const reason = reasonFor(resource, catalog, behaviour);
    return reason ? [{ resource: keyOf(resource), message: reason.message }] : [];
  });
}
