import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { UserError } from "../../sdk/schema/user-error";
import { findUp } from "../find-up";

/** The package that a new Pulumi project will be part of. */
export interface Surroundings {
  /** Whether there is a package.json in the folder or above it. */
  readonly hasManifest: boolean;
  readonly isModule: boolean;
  /** The command that adds a development dependency. */
  readonly addCommand: string;
  /** The packages that are missing to run any program against the local server. */
  readonly missing: readonly string[];
  /** What is missing, besides, for Pulumi to run TypeScript. */
  readonly missingForTypeScript: readonly string[];
}

const manifestShape = z.object({ type: z.string().optional(), version: z.string().optional() });
const ADD_COMMANDS = [
  ["pnpm-lock.yaml", "pnpm add --save-dev"],
  ["yarn.lock", "yarn add --dev"],
] as const;
/** Pulumi's own copy of the compiler is too old for our types, and it supports none from 7 on. */
const USABLE_TYPESCRIPT = /^[56]\./;

function readManifest(path: string | undefined): z.infer<typeof manifestShape> | undefined {
  try {
    return path ? manifestShape.parse(JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""))) : undefined;
  } catch {
    throw new UserError(`${path} is not valid JSON. Mend it, and run init again.`);
  }
}

/** Looks at the nearest package.json and at what is installed. */
export function surroundingsOf(folder: string): Surroundings {
  const versionOf = (name: string): string | undefined =>
    readManifest(findUp(folder, join("node_modules", name, "package.json")))?.version;
  const manifest = readManifest(findUp(folder, "package.json"));
  const isModule = manifest?.type === "module";
  return {
    hasManifest: manifest !== undefined,
    isModule,
    addCommand: ADD_COMMANDS.find(([lockFile]) => findUp(folder, lockFile))?.[1] ?? "npm install --save-dev",
    missing: ["@pulumi/pulumi", "chdb"].filter((name) => versionOf(name) === undefined),
    missingForTypeScript: [
      ...(USABLE_TYPESCRIPT.test(versionOf("typescript") ?? "") ? [] : ["typescript@5"]),
      ...(isModule && versionOf("ts-node") === undefined ? ["ts-node@10"] : []),
    ],
  };
}
