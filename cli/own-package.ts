import { createRequire } from "node:module";
import { dirname } from "node:path";

const MANIFEST = "pulumi-tinybird/package.json";

/** The parts of this package's manifest that commands read. */
export interface OwnPackage {
  readonly version: string;
  readonly peerDependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

/** This package's package.json, wherever it is installed. */
export function ownPackage(): OwnPackage {
  return createRequire(__filename)(MANIFEST);
}

/** The folder that this package is installed in. */
export function ownRoot(): string {
  return dirname(createRequire(__filename).resolve(MANIFEST));
}
