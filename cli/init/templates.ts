import { stringify } from "yaml";
import { ownPackage, ownRoot } from "../own-package";

/** How the files of a new project are written. */
export interface Dialect {
  readonly language: "ts" | "js";
  readonly isModule: boolean;
}

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
const usesRequire = ({ language, isModule }: Dialect): boolean => language === "js" && !isModule;

function importLine(dialect: Dialect, names: string, from: string): string {
  if (usesRequire(dialect)) return `const ${names.replace("* as ", "")} = require("${from}");`;
  return `import ${names} from "${from}${dialect.isModule && from.startsWith(".") ? ".js" : ""}";`;
}

/** Joins a module's paragraphs, which are written with `export const`, in the dialect's module system. */
function moduleText(dialect: Dialect, ...paragraphs: readonly string[]): string {
  const text = `${paragraphs.join("\n\n")}\n`;
  if (!usesRequire(dialect)) return text;
  const names = [...text.matchAll(/^export const (\w+)/gm)].map(([, name]) => name);
  return `${text.replace(/^export const/gm, "const")}\nmodule.exports = { ${names.join(", ")} };\n`;
}

/** A datasource, an endpoint that reads it, and a token for the endpoint. */
export function definitions(dialect: Dialect): string {
  return moduleText(
    dialect,
    `// Shared by the Pulumi program and your application. It does not import Pulumi.
${importLine(dialect, "{ defineDatasource, defineEndpoint, defineToken, engine, node, p, t }", "pulumi-tinybird/sdk")}`,
    `export const events = defineDatasource("events", {
  schema: {
    timestamp: t.dateTime(),
    session_id: t.string(),
    pathname: t.string(),
  },
  engine: engine.mergeTree({ sortingKey: ["pathname", "timestamp"] }),
});`,
    `export const topPages = defineEndpoint("top_pages", {
  params: { limit: p.int32().optional(10) },
  nodes: [
    node({
      name: "ranked",
      sql: \`
        SELECT pathname, count() AS views
        FROM events
        GROUP BY pathname
        ORDER BY views DESC
        LIMIT {{ Int32(limit, 10) }}
      \`,
    }),
  ],
  output: { pathname: t.string(), views: t.uint64() },
});`,
    `export const dashboard = defineToken("dashboard", { read: [topPages] });`,
  );
}

/** The program that deploys `definitions`, kept in the module of this name. */
export function programForDefinitions(dialect: Dialect, module: string): string {
  return moduleText(
    dialect,
    `${importLine(dialect, "* as tinybird", "pulumi-tinybird")}
${importLine(dialect, "{ dashboard, events, topPages }", `./${module}`)}`,
    `const analytics = new tinybird.Project("analytics", {
  datasources: { events },
  pipes: { topPages },
  tokens: { dashboard },
});`,
    `export const url = analytics.pipes.topPages.url;
export const token = analytics.tokens.dashboard.value;`,
  );
}

/** The program that deploys existing datafiles. */
export function programForDatafiles(dialect: Dialect, patterns: readonly string[]): string {
  return moduleText(
    dialect,
    importLine(dialect, "* as tinybird", "pulumi-tinybird"),
    `const analytics = new tinybird.Project("analytics", {
  include: [${patterns.map((pattern) => JSON.stringify(pattern)).join(", ")}],
  // If the workspace already has these resources, take them over with their rows:
  // adopt: true,
});`,
    `export const host = analytics.host;
export const deploymentId = analytics.deploymentId;`,
  );
}

/** Names its own `main`, because Pulumi would otherwise run the one in package.json. */
export function pulumiYaml(name: string, main: string, options: { typescript?: false; tsconfig?: string }): string {
  const runtime = Object.keys(options).length === 0 ? "nodejs" : { name: "nodejs", options };
  return stringify({ name, description: "A Tinybird project", runtime, main });
}

/** Pulumi's ts-node needs both module settings to be `nodenext`. */
export function tsconfig(main: string): string {
  const modules = { module: "nodenext", moduleResolution: "nodenext" };
  return json({ compilerOptions: { strict: true, target: "es2022", ...modules, skipLibCheck: true }, files: [main] });
}

/** For a folder that is not in a package yet. It depends on the copy of this package that is running. */
export function packageJson(name: string, { language }: Dialect): string {
  const { peerDependencies: peers, devDependencies: tools } = ownPackage();
  return json({
    name: name.toLowerCase().replace(/^[._]+/, "") || "analytics",
    private: true,
    dependencies: { "@pulumi/pulumi": peers["@pulumi/pulumi"], "pulumi-tinybird": `file:${ownRoot()}` },
    devDependencies: { chdb: peers.chdb, ...(language === "ts" && { typescript: tools.typescript }) },
  });
}

/** `.tinyb` holds a token. */
export const GITIGNORE = "node_modules/\n.tinyb\n";
