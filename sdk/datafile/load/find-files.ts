import { realpathSync, statSync } from "node:fs";
import { basename, extname, relative, resolve, sep } from "node:path";
import type * as Globber from "tinyglobby";
import type { ResourceKind } from "../../schema/model";
import type { Problem } from "../../schema/user-error";
import { shownPath } from "./read-text";

export interface FoundFile {
  readonly path: string;
  readonly kind: ResourceKind;
  readonly name: string;
  /** The workspace that shares it, for a file under `vendor/<workspace>/`. */
  readonly workspace?: string;
}

export interface FoundFiles {
  readonly files: readonly FoundFile[];
  readonly warnings: readonly Problem[];
  readonly problems: readonly Problem[];
}

const KINDS: readonly ResourceKind[] = ["connection", "datasource", "pipe"];
/** macOS leaves `._name` beside each file that it copies to another file system. */
const NEVER_SOURCES = ["**/node_modules/**", "**/._*"];

/** Whether the path names a file, a folder, or nothing that can be reached. */
export function entryAt(path: string): "file" | "folder" | undefined {
  try {
    return statSync(path).isDirectory() ? "folder" : "file";
  } catch {
    return undefined;
  }
}

/** The absolute paths that a file, a folder or a glob stands for, sorted, and the folder that they are under. */
export function expandPattern(pattern: string, cwd: string): { base: string; paths: string[] } {
  const path = resolve(cwd, pattern);
  const entry = entryAt(path);
  if (entry === "file") return { base: cwd, paths: [path] };
  // Only those who load files pay for loading the library.
  const { globSync, isDynamicPattern } = require("tinyglobby") as typeof Globber;
  const segments = (sep === "\\" ? pattern.replaceAll("\\", "/") : pattern).split("/");
  const firstGlob = entry === "folder" ? segments.length : segments.findIndex((segment) => isDynamicPattern(segment));
  if (firstGlob < 0) return { base: cwd, paths: [] };
  const base = resolve(cwd, [...segments.slice(0, firstGlob), "."].join("/"));
  const found = globSync(segments.slice(firstGlob).join("/") || "**", { cwd: base, ignore: NEVER_SOURCES });
  return { base, paths: found.sort().map((file) => resolve(base, file)) };
}

function classify(path: string, base: string): FoundFile | undefined {
  const extension = extname(path);
  const kind = KINDS.find((known) => `.${known}` === extension.toLowerCase());
  if (!kind) return undefined;
  const folders = relative(base, path).split(sep).slice(0, -1);
  const vendor = kind === "datasource" ? folders.lastIndexOf("vendor", -2) : -1;
  const workspace = vendor < 0 ? undefined : folders[vendor + 1];
  return { path, kind, name: basename(path, extension), workspace };
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The datafiles that the patterns stand for, each once. A pattern that starts with `!` leaves files out. */
export function findFiles(patterns: readonly string[], cwd: string): FoundFiles {
  const isExclusion = (pattern: string): boolean => pattern.startsWith("!");
  const excluded = new Set(patterns.filter(isExclusion).flatMap((not) => expandPattern(not.slice(1), cwd).paths));
  const files = new Map<string, FoundFile>();
  const [warnings, missing, withoutDatafiles]: [Problem[], Problem[], Problem[]] = [[], [], []];

  for (const pattern of patterns.filter((candidate) => !isExclusion(candidate))) {
    const { base, paths } = expandPattern(pattern, cwd);
    // A `vendor` folder counts when it is inside the working folder or the pattern's, and not when it holds them.
    const root = relative(cwd, base).startsWith("..") ? base : cwd;
    const found = paths.flatMap((path) => classify(path, root) ?? []);
    for (const file of found) if (!excluded.has(file.path)) files.set(realPathOf(file.path), file);
    for (const path of paths.filter((other) => other.endsWith(".token") && !excluded.has(other))) {
      const message = "Forward has no .token files. Grant the token with TOKEN lines, or with defineToken().";
      warnings.push({ file: shownPath(path, cwd), message });
    }
    if (found.length > 0) continue;
    const list = entryAt(resolve(cwd, pattern)) ? withoutDatafiles : missing;
    list.push({ message: `No .datasource, .pipe or .connection files found in: ${pattern}` });
  }
  // A shell turns `tinybird/*` into names, among them README.md and fixtures/.
  return {
    files: [...files.values()],
    warnings,
    problems: files.size > 0 ? missing : [...missing, ...withoutDatafiles],
  };
}
