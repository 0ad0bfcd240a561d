import { createRequire } from "node:module";

/** The parts of this package's manifest that commands read. */
export interface OwnPackage {
  readonly name: string;
  readonly version: string;
  readonly peerDependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

/** This package's package.json, wherever it is installed. */
export function ownPackage(): OwnPackage {
  return createRequire(__filename)("pulumi-tinybird/package.json");
}
