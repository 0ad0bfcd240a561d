import { readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { ok, refused } from "../pulumi/programs";
import { useServer } from "../pulumi/workspaces";
import { root } from "../support/process";

const bench = useServer();
const readme = readFileSync(join(root, "README.md"), "utf8");
const block = (language: string) => new RegExp("```" + language + "\\n([^]*?)```").exec(readme)?.[1] ?? "";
const compile = (code: string) => transformSync(code, { loader: "ts", format: "cjs" }).code;
/** Tinybird's sizes are estimates, and so are ClickHouse's. */
const withoutSizes = (text: string) => text.replace(/\([\d.]+ [kKM]?B\)/g, "").replace(/ +/g, " ");

test("the README shows the plan that its program gets", async () => {
  const before = block("ts")
    .replace("t.uuid()", "t.string()")
    .replace('user_id: t.string().renamedFrom("visitor")', "visitor: t.string()")
    .replace(/ +country: .*\n/, "");
  const { stack, workspace } = await bench.setUp(compile(before));
  await ok(stack.up());
  const rows = Array.from({ length: 50_000 }, (_, n) => ({
    timestamp: "2026-01-02 03:04:05",
    session_id: n < 37 ? "abc" : `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`,
    visitor: `v${n}`,
  }));
  await workspace.ingest("events", rows);

  stack.setProgram(compile(block("ts")));
  const [command, ...plan] = block("text").trim().split("\n");
  expect(command).toBe("$ pulumi preview");
  expect(withoutSizes(await refused(stack.preview()))).toContain(withoutSizes(plan.join("\n")));
});
