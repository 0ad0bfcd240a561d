export { parseDatafile } from "./parse/parse-datafile";
export { withDeclaredParams } from "./render/declared-params";
export { renderDatafile } from "./render/render-datafile";
export { CLASSIC_PREFIX } from "./syntax/kept-directives";
