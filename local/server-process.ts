// The program that `startLocal` runs: one server, which lives as long as the channel to its parent.
import { UserError } from "../sdk/schema/user-error";
import type { LocalOptions } from "./options";
import { serve } from "./serve";

/** The one message that the process sends. */
export type StartReport =
  | { readonly kind: "ready"; readonly url: string; readonly token: string }
  | { readonly kind: "refused" | "crashed"; readonly message: string };

async function main(): Promise<void> {
  const stopped = new Promise((resolve) => {
    process.on("disconnect", resolve).on("SIGTERM", resolve);
    if (!process.connected) resolve(undefined);
  });
  // Ctrl-C reaches the whole process group, and it is for the parent to decide what it means.
  process.on("SIGINT", () => undefined);
  const server = await serve(JSON.parse(process.argv[2] ?? "{}") as LocalOptions);
  await report({ kind: "ready", url: server.url, token: server.token });
  await stopped;
  await server.close();
}

function report(message: StartReport): Promise<unknown> {
  return new Promise((resolve) => (process.send ? process.send(message, resolve) : resolve(undefined)));
}

void main().then(
  () => process.exit(0),
  async (error: Error) => {
    await report(
      error instanceof UserError
        ? { kind: "refused", message: error.message }
        : { kind: "crashed", message: String(error.stack) },
    );
    process.exit(1);
  },
);
