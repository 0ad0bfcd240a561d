import { createRequire } from "node:module";
import type * as Chdb from "chdb";
import { UserError } from "../../sdk/schema/user-error";
import { messageOf } from "../http/http-error";

/** chDB is large, so it is an optional peer that only this server needs. */
export function loadChdb(): typeof Chdb {
  const load = createRequire(__filename);
  try {
    load.resolve("chdb");
  } catch {
    throw new UserError("The local server needs the chdb package. Add it with: npm install --save-dev chdb");
  }
  try {
    return load("chdb") as typeof Chdb;
  } catch (error) {
    throw new UserError(
      `chdb is installed, but does not load on ${process.platform} ${process.arch}: ${messageOf(error)}`,
    );
  }
}
