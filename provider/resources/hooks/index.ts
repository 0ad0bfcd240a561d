/** The loader in every stack's state asks for these by name, so the names never change. */
import type { dynamic } from "@pulumi/pulumi";
import { fileHooks } from "./file-hooks";

export { branch as Branch } from "./branch-hooks";
export { deployment as Deployment } from "./deployment-hooks";
export { secret as Secret } from "./secret-hooks";
export { token as Token } from "./token-hooks";
export const Connection: dynamic.ResourceProvider = fileHooks("connection");
export const Datasource: dynamic.ResourceProvider = fileHooks("datasource");
export const Pipe: dynamic.ResourceProvider = fileHooks("pipe");
