import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { loadDatafiles } from "../../sdk/datafile";
import type { ResourceModel } from "../../sdk/schema/model";
import { keyOf } from "../../sdk/schema/project-model";
import { unmetNeeds } from "./needs";

/** Datafiles that are not being migrated, but that the migrated ones refer to. */
export interface Nearby {
  readonly resources: readonly ResourceModel[];
  /** By key. */
  readonly paths: ReadonlyMap<string, string>;
}

/** The folders in which Tinybird's tools sort a project's files. */
const KIND_FOLDER = /^(?:datasources|pipes|endpoints|materializations|copies|sinks|connections)$/;

function candidatesAround(files: readonly string[]): Map<string, string> {
  const folders = files.map((file) => dirname(resolve(file))).filter((folder) => existsSync(folder));
  const roots = new Set(folders.map((folder) => (KIND_FOLDER.test(basename(folder)) ? dirname(folder) : folder)));
  const paths = [...roots].flatMap((root) =>
    globSync("{,*/}*.{datasource,pipe,connection}", { cwd: root, ignore: ["node_modules/**"] }).map((file) =>
      join(root, file),
    ),
  );
  return new Map(paths.map((path) => [basename(path), path]));
}

/** Follows what `known` lacks into the files around `files`, so that a part of a project gets real types too. */
export function findNearby(known: readonly ResourceModel[], files: readonly string[]): Nearby {
  const resources: ResourceModel[] = [];
  const paths = new Map<string, string>();
  const own = new Set(files.map((file) => resolve(file)));
  let candidates: Map<string, string> | undefined;
  for (;;) {
    const keys = unmetNeeds([...known, ...resources]).flatMap((need) => need.keys);
    if (keys.length > 0) candidates ??= candidatesAround(files);
    const next = [...new Set(keys)].flatMap((key) => {
      const path = candidates?.get(key);
      return path === undefined || paths.has(key) || own.has(path) ? [] : [[key, path] as const];
    });
    if (next.length === 0) return { resources, paths };
    for (const [key, path] of next) paths.set(key, path);
    const loaded = loadDatafiles(next.map(([, path]) => path)).resources.map(({ model }) => model);
    resources.push(...loaded.filter((model) => next.some(([key]) => key === keyOf(model))));
  }
}
