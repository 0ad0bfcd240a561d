import { tokenRoutes } from "../auth";
import type { OpenRequest, Route } from "../http/route";
import { ingestRoutes } from "../ingest/routes";
import { queryRoutes } from "../query/routes";
import { branchRoutes } from "./branch-routes";
import { connectorRoutes } from "./connector-routes";
import { datasourceRoutes } from "./datasource-routes";
import { deployRoutes } from "./deploy-routes";
import { jobRoutes } from "./job-routes";
import { pipeRoutes } from "./pipe-routes";
import { refusedRoutes } from "./refused-routes";
import { secretRoutes } from "./secret-routes";
import { serverRoutes } from "./server-routes";
import { workspaceRoutes } from "./workspace-routes";

/** Routes that need no token. */
export const openRoutes: readonly Route<OpenRequest>[] = serverRoutes;

/** The first that fits a request answers it: `x.pipe` is a datafile before it is an endpoint's format. */
export const apiRoutes: readonly Route[] = [
  ...pipeRoutes,
  ...queryRoutes,
  ...ingestRoutes,
  ...datasourceRoutes,
  ...connectorRoutes,
  ...deployRoutes,
  ...tokenRoutes,
  ...secretRoutes,
  ...jobRoutes,
  ...branchRoutes,
  ...workspaceRoutes,
  ...refusedRoutes,
];
