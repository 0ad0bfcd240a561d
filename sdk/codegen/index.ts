export { projectToModules, projectToTypeScript, type GenerateOptions } from "./generate";
export { withOutputs, type Describe, type DescribedColumn, type Outputs } from "./outputs/with-outputs";
export type { Binding } from "./scope";
export { comment } from "./syntax";
