import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type BuildFailure, type Loader, type OnResolveArgs, type Plugin, transform } from "esbuild";
import { UserError } from "../../sdk/schema/user-error";

/** Imports that the command answers with its own SDK, so that they work in a folder with no `node_modules`. */
export const OWN_SDK = "pulumi-tinybird/sdk";
export const OWN_ROOT = "pulumi-tinybird";
const OFFICIAL_SDK = "@tinybirdco/sdk";

export interface Bundle {
  /** CommonJS whose default export is the list of the modules' exports. */
  readonly code: string;
  readonly sourceMap: string;
  /** The user's own source files, as absolute paths. */
  readonly files: readonly string[];
}

function foldersUp(start: string): string[] {
  return dirname(start) === start ? [start] : [start, ...foldersUp(dirname(start))];
}

function isEsModule(path: string): boolean {
  if (extname(path) !== ".js") return !/\.(?:cjs|json|node)$/.test(path);
  const manifest = foldersUp(dirname(path))
    .map((folder) => join(folder, "package.json"))
    .find(existsSync);
  return manifest !== undefined && JSON.parse(readFileSync(manifest, "utf8")).type === "module";
}

/** An installed CommonJS package is left for Node to load, since it may have native parts. The rest is bundled. */
function resolvePackage({ path, resolveDir }: OnResolveArgs): { path: string; external: true } | undefined {
  if (path === OWN_SDK || path === OWN_ROOT) return { path, external: true };
  if (path === OFFICIAL_SDK) {
    const isInstalled = foldersUp(resolveDir).some((folder) => existsSync(join(folder, "node_modules", OFFICIAL_SDK)));
    return isInstalled ? undefined : { path: OWN_SDK, external: true };
  }
  try {
    const found = createRequire(join(resolveDir, "index.js")).resolve(path);
    return found.includes("node_modules") && !isEsModule(found) ? { path: found, external: true } : undefined;
  } catch {
    // It may be an alias from tsconfig.json, which esbuild knows.
    return undefined;
  }
}

/** In a bundle, a file would otherwise lose track of where it is, and with it the SQL files it reads. */
async function withOwnLocation(path: string): Promise<{ contents: string; loader: Loader } | undefined> {
  const source = readFileSync(path, "utf8");
  if (!/__dirname|__filename|import\.meta/.test(source)) return undefined;
  const [folder, file, url] = [dirname(path), path, pathToFileURL(path).href].map((text) => JSON.stringify(text));
  const define = {
    __dirname: folder,
    __filename: file,
    "import.meta.dirname": folder,
    "import.meta.filename": file,
    "import.meta.url": url,
  };
  const loader = /\.[cm]?ts$/.test(path) ? "ts" : "tsx";
  const options = { loader, sourcefile: path, sourcemap: "inline", define: define as Record<string, string> } as const;
  return { contents: (await transform(source, options)).code, loader: "js" };
}

const plugin: Plugin = {
  name: "pulumi-tinybird",
  setup(builder) {
    builder.onResolve({ filter: /^[@a-z][^:]*$/ }, resolvePackage);
    builder.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, ({ path }) => withOwnLocation(path).catch(() => undefined));
  },
};

function isBuildFailure(error: unknown): error is BuildFailure {
  return typeof error === "object" && error !== null && Array.isArray(Reflect.get(error, "errors"));
}

/** Compiles modules into one script, so that what they share is evaluated once. Types are not checked. */
export async function bundleModules(paths: readonly string[], cwd: string): Promise<Bundle> {
  const imports = paths.map((path, index) => `import * as module${index} from ${JSON.stringify(path)};`);
  const contents = `${imports.join("\n")}\nexport default [${paths.map((_, index) => `module${index}`).join(", ")}];`;
  try {
    const { outputFiles, metafile } = await build({
      stdin: { contents, resolveDir: cwd },
      absWorkingDir: cwd,
      outfile: "definitions.js",
      bundle: true,
      write: false,
      metafile: true,
      sourcemap: "external",
      sourcesContent: false,
      platform: "node",
      format: "cjs",
      supported: { "dynamic-import": false },
      loader: { ".sql": "text" },
      logLevel: "silent",
      plugins: [plugin],
    });
    const output = (extension: string): string => outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? "";
    const sources = Object.keys(metafile.inputs).filter(
      (path) => path !== "<stdin>" && !path.includes("node_modules/"),
    );
    return { code: output(".js"), sourceMap: output(".map"), files: sources.map((path) => resolve(cwd, path)) };
  } catch (error) {
    if (!isBuildFailure(error)) throw error;
    throw new UserError(
      error.errors.map(({ text, location }) => ({ file: location?.file, line: location?.line, message: text })),
    );
  }
}
