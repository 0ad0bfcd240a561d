import type { Command } from "commander";
import { createProgram } from "../../cli/main";
import { formatTable, wantsColor } from "../../cli/output";
import { describeError } from "../../cli/report-error";
import { UserError } from "../../sdk/schema/user-error";
import { runCli } from "../support/cli";
import { scratchFolder } from "../support/scratch";

const ESCAPE = "\u001b[";
const cwd = scratchFolder();

function helpOf(command: Command): string {
  let text = "";
  command.configureOutput({ writeOut: (part) => (text += part) }).outputHelp();
  return text;
}

const withSubcommands = (command: Command): Command[] => [command, ...command.commands.flatMap(withSubcommands)];

test.each(withSubcommands(createProgram()).map((command) => [command.name(), command] as const))(
  "the help of %s has a description and examples",
  (name, command) => {
    expect(command.description()).not.toBe("");
    expect(helpOf(command).split("Examples:")[1]).toContain(name);
  },
);

test("--version prints the version and succeeds", async () => {
  expect(await runCli(["--version"], { cwd })).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+/) });
});

test.each([
  [[], "Usage:"],
  [["inot"], "Did you mean"],
  [["info", "--nope"], "unknown option '--nope'"],
  [["branch", "delete"], "missing required argument 'name'"],
  [["info"], "No Tinybird token was found"],
])("%j fails on standard error, without a stack trace", async (args, message) => {
  const { code, stdout, stderr } = await runCli(args, { cwd });
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("NO_COLOR turns off colour that FORCE_COLOR turns on", async () => {
  const outputWith = async (NO_COLOR?: string) =>
    (await runCli(["info"], { cwd, env: { FORCE_COLOR: "1", NO_COLOR } })).output;
  expect(await outputWith(undefined)).toContain(ESCAPE);
  expect(await outputWith("1")).not.toContain(ESCAPE);
});

test.each([
  [{}, true, true],
  [{ CI: "true" }, undefined, false],
  [{ NO_COLOR: "" }, true, true],
  [{ NO_COLOR: "0" }, true, false],
  [{ FORCE_COLOR: "0" }, true, false],
  [{ TERM: "dumb" }, true, false],
])("with %j and a terminal: %s, colour is %s", (env, isTerminal, expected) => {
  expect(wantsColor(env, isTerminal)).toBe(expected);
});

test("only a fault of the program is shown with its stack", () => {
  expect(describeError(new UserError("Mend it."))).toBe("Mend it.");
  expect(describeError(Object.assign(new Error("EACCES: open 'a'"), { syscall: "open" }))).toBe("EACCES: open 'a'");
  expect(describeError(new Error("Cannot find module 'chdb'\nRequire stack:"))).toMatch(/npm install --save-dev chdb$/);
  expect(describeError(new TypeError("x is not a function"))).toMatch(/^\s+at /m);
});

test("a table's columns line up", () => {
  expect(
    formatTable([
      ["a", "b", ""],
      ["long", "c", "d"],
    ]),
  ).toBe("a     b\nlong  c  d");
});
