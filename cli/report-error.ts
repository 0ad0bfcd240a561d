import { UserError } from "../sdk/schema/user-error";
import { note, style } from "./output";

const OPTIONAL_PEER = /^Cannot find (?:module|package) '(chdb|kafkajs|@pulumi\/pulumi)[/']/;

/** What to show for a failure: a user's mistake as its message, and only a fault of ours with its stack. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // By name too: a user's definitions may have loaded a second copy of this package.
  if (error instanceof UserError || error.name === "UserError") return error.message;
  const peer = OPTIONAL_PEER.exec(error.message)?.[1];
  if (peer !== undefined) return `This command needs the package ${peer}. Add it with: npm install --save-dev ${peer}`;
  // The operating system's refusals (EACCES, ENOSPC, EADDRINUSE) already name the call and the path.
  if ("syscall" in error) return error.message;
  return error.stack ?? error.message;
}

/** Prints a failure on standard error. */
export function reportError(error: unknown): void {
  note(`${style.red("error:")} ${describeError(error)}`);
}
