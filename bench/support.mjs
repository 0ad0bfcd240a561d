import { join } from "node:path";
import { root } from "../scripts/lib/paths.mjs";
import { requireTypeScript } from "../scripts/lib/require-typescript.mjs";

/** A module of tests/support/, so that benchmarks start Pulumi and servers as the tests do: `support("pulumi")`. */
export function support(name) {
  return requireTypeScript(join(root, "tests", "support", `${name}.ts`));
}
