// The ESLint rule that keeps imports pointing downwards, as docs/architecture.md lays them out.
import { isBuiltin } from "node:module";
import { dirname, relative, resolve, sep } from "node:path";
import { root } from "./paths.mjs";

const TEXT_LAYERS = ["sdk/codegen", "sdk/datafile", "sdk/template"];

/** The first folder that holds a file is its layer. `packages`, where given, is all it may import from outside. */
const LAYERS = [
  { folder: "cli", imports: ["provider", "local", "sdk"] },
  { folder: "provider/resources", imports: ["provider/api", "provider/plan", "sdk"], pulumi: true },
  { folder: "local", imports: ["provider/plan", "sdk"] },
  { folder: "provider/api", imports: ["provider/plan", "sdk"] },
  { folder: "provider/plan", imports: ["sdk"] },
  ...TEXT_LAYERS.map((folder) => ({ folder, imports: [...TEXT_LAYERS, "sdk/schema"] })),
  { folder: "sdk/client", imports: ["sdk/schema"], packages: [] },
  { folder: "sdk/schema", imports: [], packages: ["zod"] },
  { folder: "sdk/zod", imports: ["sdk/client", "sdk/schema"], packages: ["zod"] },
  { folder: "sdk/node", imports: ["sdk"] },
  { folder: "sdk/node.ts", imports: ["sdk"] },
  { folder: "sdk", imports: [], packages: [] },
  { folder: "index.ts", imports: ["provider", "sdk"] },
];

const within = (path, folder) => path === folder || path.startsWith(`${folder}/`);
const fromRoot = (path) => relative(root, path).split(sep).join("/");

function objection(layer, file, specifier) {
  if (specifier.startsWith(".")) {
    const target = fromRoot(resolve(dirname(file), specifier));
    const allowed = [layer.folder, ...layer.imports].some((folder) => within(target, folder));
    return allowed ? undefined : `${layer.folder} may not import ${target}: imports point downwards.`;
  }
  if (within(specifier, "@pulumi/pulumi") && !layer.pulumi) return "Only provider/resources imports Pulumi.";
  if (layer.packages === undefined || layer.packages.some((name) => within(specifier, name))) return undefined;
  const kind = isBuiltin(specifier) ? "the Node.js module" : "the package";
  return `${layer.folder} runs in browsers too, and may not import ${kind} ${specifier}.`;
}

export const layers = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const layer = LAYERS.find(({ folder }) => within(fromRoot(context.filename), folder));
    if (layer === undefined) return {};
    const check = (source) => {
      const message = typeof source?.value === "string" && objection(layer, context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return {
      "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration": (node) => check(node.source),
      "TSImportType, CallExpression[callee.name='require']": (node) => check(node.source ?? node.arguments?.[0]),
    };
  },
};
