import { splitKey } from "../../../sdk/schema/project-model";
import { UserError } from "../../../sdk/schema/user-error";
import { consentsFor } from "../../plan";
import type { Intent } from "./change/intent";
import { describeKeys } from "./ownership";
import { configuredConsent } from "./stack-config";

/** The intent of a `delete`, which has no order from the program. */
export function removalIntent(
  author: string,
  owned: ReadonlyMap<string, string | undefined>,
  allowDataLoss: readonly string[],
): Intent {
  return {
    order: {
      owner: "",
      author,
      preview: false,
      adopt: false,
      allowDataLoss,
      method: "deploy",
      promote: "auto",
      connect: false,
      probe: false,
      timeouts: {},
    },
    files: [],
    tokens: [],
    owned,
    dropped: [...owned.keys()],
    deferDrops: false,
    secrets: {},
    deployedSecrets: {},
  };
}

/** Stops unless consent names each of these datasources. The program may not have run, so it points to stack config. */
export function requireDropConsent(keys: readonly string[], stored: readonly string[]): void {
  const configured = configuredConsent();
  const tables = keys.filter((key) => key.endsWith(".datasource"));
  const unnamed = tables.filter((key) => !consentsFor([...stored, ...configured], splitKey(key)[0]));
  if (unnamed.length === 0) return;
  const names = [...configured, ...unnamed.map((key) => splitKey(key)[0])];
  throw new UserError(
    `Deleting ${describeKeys(unnamed)} would lose every row, and no consent names that.\n` +
      `  To go ahead:  pulumi config set tinybird:allowDataLoss '${JSON.stringify(names)}'\n` +
      "  To keep the rows, declare the datasource with retainOnDelete and run `pulumi up` first.",
  );
}
