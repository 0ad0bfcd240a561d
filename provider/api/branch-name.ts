import { digestOf } from "./digest";

const MAIN_STACKS = ["prod", "production", "main"];
const RESERVED = ["main", "origin", "live", "snapshot"];
/** Tinybird's limit is not documented; this is short enough for any identifier. */
const LONGEST_NAME = 48;
const SUFFIX_LENGTH = 6;

/** Whether a stack of this name deploys to the main workspace. */
export function isMainStack(stack: string): boolean {
  return MAIN_STACKS.includes(stack);
}

/** A legal branch name. One that had to be changed gets a suffix, so that `pr-1` and `pr.1` stay apart. */
export function branchNameOf(stack: string): string {
  const words = stack.replace(/[^A-Za-z0-9]+/g, "_").replace(/^_|_$/g, "");
  const legal = /^(?:\d|d_|d?$)/.test(words) || RESERVED.includes(words.toLowerCase()) ? `branch_${words}` : words;
  if (legal === stack && legal.length <= LONGEST_NAME) return legal;
  return `${legal.slice(0, LONGEST_NAME - SUFFIX_LENGTH - 1).replace(/_$/, "")}_${digestOf(stack, SUFFIX_LENGTH)}`;
}

/** The branch of a stack, or undefined for the main workspace. `chosen` is its `branch` argument or config. */
export function targetBranch(stack: string, chosen: string | false | undefined): string | undefined {
  if (chosen === false || chosen === "false" || chosen === "main") return undefined;
  if (chosen) return /^\w+$/.test(chosen) ? chosen : branchNameOf(chosen);
  return isMainStack(stack) ? undefined : branchNameOf(stack);
}
