// Shared by the Pulumi program, the server and the browser. Nothing here imports Pulumi.
import * as datasources from "./datasources";
import * as endpoints from "./endpoints";
import * as tokens from "./tokens";
import * as views from "./views";

export { datasources, endpoints, tokens };
export const pipes = { ...views, ...endpoints };
