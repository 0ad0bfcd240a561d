import { HttpError } from "../http/http-error";
import type { Route } from "../http/route";

const WRITES = ["POST", "PUT", "DELETE"] as const;

function refuse(what: string): () => never {
  return () => {
    throw new HttpError(403, `Adding, changing or removing ${what} can only be done via deployments.`);
  };
}

/** Tinybird Forward changes resources through deployments only. */
export const refusedRoutes: readonly Route[] = [
  { method: WRITES, path: /^\/v0\/datasources(\/[^/]+(\/(alter|share))?)?$/, handle: refuse("data sources") },
  { method: WRITES, path: /^\/v[01]\/pipes(\/[^/]+(\/(nodes|endpoint)(\/.*)?)?)?$/, handle: refuse("pipes") },
  { method: WRITES, path: /^\/v0\/connectors(\/[^/]+)?$/, handle: refuse("connections") },
];
