/** Datafiles: `.datasource`, `.pipe` and `.connection` text to the model and back, and whole folders of them. */
export type { Dialect } from "./classic/dialect";
export type { DescribePipe } from "./classic/view-targets";
export { loadDatafiles } from "./load/load-datafiles";
export type * from "./load/load-types";
export { parseDatafile } from "./parse/parse-datafile";
export { withDeclaredParams } from "../schema/declared-params";
export { renderDatafile } from "./render/render-datafile";
export { secretValueProblems } from "./render/secret-values";
export { CLASSIC_PREFIX } from "./syntax/kept-directives";
export { plainCredentialIn } from "./classic/plain-credentials";
