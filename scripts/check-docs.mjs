// Type-checks every ```ts block of the README and docs/ (or of the pages given as arguments), each as its own module,
// and checks that the pages' relative links lead somewhere.
// A block that begins with a comment such as `// analytics.ts` can be imported by the other blocks of its page.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { globSync } from "tinyglobby";
import ts from "typescript";
import { root } from "./lib/paths.mjs";

const CODE_BLOCK = /^( *)```(\w*)[^\n]*\n([\s\S]*?)^\1```/gm;
const RELATIVE_LINK = /\]\((?![a-z]+:|#)([^)#\s]+)[^)]*\)/g;

const lineAt = (text, offset) => text.slice(0, offset).split("\n").length;

/** The TypeScript blocks of a page, by the path of a file that exists only in memory. */
function blocksOf({ path, text }) {
  const blocks = new Map();
  for (const { 2: language, 3: code, index } of text.matchAll(CODE_BLOCK)) {
    if (language !== "ts" && language !== "typescript") continue;
    const line = lineAt(text, index) + 1;
    const named = join(`${path}.blocks`, /^\s*\/\/ ([\w-]+\.ts)\b/.exec(code)?.[1] ?? `${line}.ts`);
    blocks.set(blocks.has(named) ? join(`${path}.blocks`, `${line}.ts`) : named, { page: path, line, code });
  }
  return [...blocks];
}

function compile(blocks) {
  const { config } = ts.readConfigFile(join(root, "tsconfig.check.json"), ts.sys.readFile);
  // Blocks may await at their top level, and are held to plain `strict`, as a reader's project would be.
  const asReadersDo = { module: "esnext", moduleResolution: "bundler", moduleDetection: "force" };
  Object.assign(config.compilerOptions, asReadersDo, { noUncheckedIndexedAccess: false });
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const folders = new Set([...blocks.keys()].map(dirname));
  const host = Object.assign(ts.createCompilerHost(options), {
    getCurrentDirectory: () => root,
    fileExists: (path) => blocks.has(path) || ts.sys.fileExists(path),
    directoryExists: (path) => folders.has(path) || ts.sys.directoryExists(path),
    readFile: (path) => blocks.get(path)?.code ?? ts.sys.readFile(path),
  });
  return ts.createProgram([...blocks.keys()], options, host);
}

function typeErrors(blocks) {
  const program = compile(blocks);
  return [...blocks].flatMap(([path, { page, line, code }]) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => ({
      page,
      line: line + lineAt(code, error.start) - 1,
      message: ts.flattenDiagnosticMessageText(error.messageText, "\n  "),
    }));
  });
}

function brokenLinks({ path, text }) {
  const prose = text.replace(CODE_BLOCK, (block) => block.replace(/[^\n]/g, "")).replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(RELATIVE_LINK)]
    .filter(([, target]) => !existsSync(resolve(dirname(path), target)))
    .map(({ 1: target, index }) => ({ page: path, line: lineAt(prose, index), message: `${target} does not exist` }));
}

const given = process.argv.slice(2).map((path) => resolve(path));
const paths = given.length > 0 ? given : globSync(["*.md", "docs/**/*.md"], { cwd: root, absolute: true });
const pages = paths.map((path) => ({ path, text: readFileSync(path, "utf8") }));
const blocks = new Map(pages.flatMap(blocksOf));
const errors = [...typeErrors(blocks), ...pages.flatMap(brokenLinks)];

for (const { page, line, message } of errors) console.error(`${relative(root, page)}:${line}: ${message}`);
console.log(`Checked ${blocks.size} TypeScript blocks in ${pages.length} pages: ${errors.length} errors`);
process.exitCode = errors.length > 0 ? 1 : 0;
