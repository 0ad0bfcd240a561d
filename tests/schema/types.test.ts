import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compileErrors } from "../support/compile";

const [accepted, refused] = ["accepted.ts", "refused.ts"].map((file) => join(__dirname, "fixtures", file)) as [
  string,
  string,
];
const errors = compileErrors([accepted, refused], { declaration: true });

const mistakes = readFileSync(refused, "utf8")
  .split("\n")
  .flatMap((text, index) => {
    const [code, expected] = text.split("; // error: ");
    return expected ? [{ line: index + 1, code, expected }] : [];
  });

test("definitions infer the documented types, and can be exported with declarations", () => {
  expect(errors.filter(({ file }) => file === accepted)).toEqual([]);
});

test.each(mistakes)("$code does not compile", ({ line, expected }) => {
  const messages = errors
    .filter((error) => error.file === refused && error.line === line)
    .map(({ message }) => message);
  expect(messages.join("\n")).toContain(expected);
});

test("nothing else among the mistakes is an error", () => {
  const lines = mistakes.map(({ line }) => line);
  expect(errors.filter(({ file, line }) => file === refused && !lines.includes(line))).toEqual([]);
});
