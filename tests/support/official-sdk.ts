import { join } from "node:path";
import { buildSync } from "esbuild";
import { root } from "./process";
import { scratchFolder } from "./scratch";

type OfficialSdk = typeof import("@tinybirdco/sdk");

/** `@tinybirdco/sdk`, which is an ES module and cannot be required as it is. */
export function loadOfficialSdk(): OfficialSdk {
  const outfile = join(scratchFolder(), "sdk.js");
  const stdin = { contents: 'export * from "@tinybirdco/sdk";', resolveDir: root };
  buildSync({ stdin, outfile, bundle: true, platform: "node", external: ["esbuild"], logLevel: "error" });
  return jest.requireActual(outfile);
}
