import type { Command } from "commander";
import { examples } from "../output";
import type { TestOptions } from "../test/run-test";

/** `pulumi-tinybird test` */
export function register(program: Command): void {
  program
    .command("test")
    .description("load a project's fixtures into a local server of its own, and run its tests/*.yaml")
    .argument("[sources...]", "the project: a folder of datafiles, or TypeScript modules", ["."])
    .option("--only <pipes...>", "run the tests of these pipes alone")
    .option("--root <dir>", "the folder that holds tests/ and fixtures/ (default: found beside the sources)")
    .option("--update", "write the results into the tests that expect something else")
    .option("--ignore-ttl", "keep the fixture rows that a TTL has expired")
    .addHelpText("after", examples("test tinybird", "test analytics.ts --only top_pages", "test tinybird --update"))
    .action(async (sources: string[], options: TestOptions) => {
      await (await import("../test/run-test.js")).runTest(sources, options);
    });
}
