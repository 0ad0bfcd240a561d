export * from "./provider/resources";
// The SDK has a type of this name too; here it is the resource.
export { Connection } from "./provider/resources";
export * from "./sdk/node";
