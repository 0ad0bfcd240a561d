/** The SDK as Node loads it: the same exports, with Node's faster means of sending and compressing. */
import { runtime } from "./client/runtime";
import { nodeRuntime } from "./node/node-runtime";

Object.assign(runtime, nodeRuntime);

export * from "./index";
