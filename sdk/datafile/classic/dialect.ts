import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { PipeModel, ResourceModel } from "../../schema/model";
import { entryAt } from "../load/find-files";
import type { SourceFile } from "../load/source-file";
import { NOT_AN_ENDPOINT } from "../syntax/kept-directives";
import type { Directive } from "../syntax/source";
import { valueOf } from "../syntax/words";
import { CLASSIC_DIRECTIVES } from "./classic-directives";

export type Dialect = "classic" | "forward";

const FORWARD_ONLY = new Set(["FORWARD_QUERY", "BACKFILL", "DEPLOYMENT_METHOD"]);
/** Forward ignores these, so a project that moved to it may still have them. */
const LEFT_FROM_CLASSIC = new Set(["VERSION", "IMPORT_SERVICE", "EXPORT_SERVICE", "KAFKA_TARGET_PARTITIONS"]);
const FORWARD_TEXT = /^(?:TYPE[ \t]+["']?endpoint|FORWARD_QUERY|BACKFILL|DEPLOYMENT_METHOD)\b/im;
const USUAL_FOLDERS = ["datasources", "pipes", "endpoints", "materializations", "copies", "sinks", "connections"];

function has(file: SourceFile, test: (directive: Directive) => boolean): boolean {
  return file.directives.some(test);
}

function isMarkedPlain(file: SourceFile): boolean {
  return file.comments.some(({ text }) => text.trim() === NOT_AN_ENDPOINT);
}

function isForwardOnly(file: SourceFile): boolean {
  return has(file, ({ name }) => FORWARD_ONLY.has(name));
}

/** Whether the file has a directive that Forward refuses and Classic takes. */
export function isClassicOnly(file: SourceFile): boolean {
  return (
    file.hasIncludes || has(file, ({ name }) => CLASSIC_DIRECTIVES[file.kind].has(name) || name === "IMPORT_STRATEGY")
  );
}

function declaresEndpoint(file: SourceFile): boolean {
  return has(file, (directive) => directive.name === "TYPE" && /^endpoint$/i.test(valueOf(directive)));
}

/** The dialect that the files' own directives give away, if they do. */
export function dialectByDirectives(files: readonly SourceFile[]): Dialect | undefined {
  if (files.some(isForwardOnly)) return "forward";
  if (files.some(isClassicOnly)) return "classic";
  // Late versions of Classic write TYPE endpoint too, but then on every endpoint.
  if (files.some(declaresEndpoint)) return "forward";
  return files.some((file) => has(file, ({ name }) => LEFT_FROM_CLASSIC.has(name))) ? "classic" : undefined;
}

/** The files in the usual folders around the given ones. A staged migration loads only a part of its project. */
export function neighboursOf(files: readonly SourceFile[]): string[] {
  const folders = [...new Set(files.map(({ path }) => dirname(path)))];
  const roots = folders.filter((folder) => USUAL_FOLDERS.includes(basename(folder))).map((folder) => dirname(folder));
  const around = new Set([...folders, ...roots.flatMap((root) => USUAL_FOLDERS.map((name) => join(root, name)))]);
  const loaded = new Set(files.map(({ path }) => path));
  return [...around]
    .flatMap((folder) => attempt(() => readdirSync(folder))?.map((name) => join(folder, name)) ?? [])
    .filter((path) => !loaded.has(path));
}

/** A neighbour that cannot be read tells nothing, and is not this load's concern. */
function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function hasForwardNeighbour(files: readonly SourceFile[]): boolean {
  return neighboursOf(files).some((path) => {
    if (!/\.(?:pipe|datasource)$/.test(path) || entryAt(path) !== "file") return false;
    return FORWARD_TEXT.test(attempt(() => readFileSync(path, "utf8")) ?? "");
  });
}

/** Whether Classic would publish the pipe although its file does not say so. */
export function hasNoType(file: SourceFile): boolean {
  return file.kind === "pipe" && !isMarkedPlain(file) && !has(file, ({ name }) => name === "TYPE");
}

/**
 * The dialect of files whose directives fit both. With no endpoint declared anywhere, a pipe that has a token, or that
 * nothing reads, only makes sense as a Classic endpoint.
 */
export function dialectByUse(loaded: readonly { file: SourceFile; model: ResourceModel }[]): Dialect {
  const pipes = loaded.filter((entry): entry is { file: SourceFile; model: PipeModel } => entry.model.kind === "pipe");
  const untyped = pipes.filter(({ file }) => hasNoType(file)).map(({ model }) => model);
  if (untyped.length === 0) return "forward";
  const wordsOf = ({ name, nodes }: PipeModel): string[] =>
    nodes.flatMap(({ sql }) => sql.match(/\w+/g) ?? []).filter((word) => word !== name);
  const mentioned = new Set(pipes.flatMap(({ model }) => wordsOf(model)));
  const isServed = untyped.some(({ name, tokens }) => tokens.length > 0 || !mentioned.has(name));
  return isServed && !hasForwardNeighbour(loaded.map(({ file }) => file)) ? "classic" : "forward";
}
