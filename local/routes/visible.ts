import { canSee } from "../auth";
import { HttpError } from "../http/http-error";
import type { ApiRequest } from "../http/route";
import type { Catalog, DeployedResource } from "../workspace/catalog";

/** Reads the deployment that the request is aimed at. */
export function withCatalog<Result>(
  request: ApiRequest,
  work: (catalog: Catalog) => Result | Promise<Result>,
): Promise<Result> {
  return request.workspace.read(request.query.get("__tb__deployment"), async (catalog) => work(catalog));
}

/** The resource that the path's `name` means, by name or id, if the token may see it. */
export function requested<Resource extends Pick<DeployedResource, "id" | "kind" | "name">>(
  request: ApiRequest,
  resources: Iterable<Resource>,
  label: string,
): Resource {
  const wanted = request.param("name");
  for (const resource of resources) {
    if (resource.name !== wanted && resource.id !== wanted) continue;
    if (canSee(request.auth, resource)) return resource;
    throw new HttpError(403, `The token has no access to ${resource.kind} '${wanted}'.`);
  }
  throw new HttpError(404, `${label} '${wanted}' not found.`);
}
