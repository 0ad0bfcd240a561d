import type { Command } from "commander";
import { examples } from "../output";
import type { RenderOptions } from "../render/run-render";

/** `pulumi-tinybird render` */
export function register(program: Command): void {
  program
    .command("render")
    .description("write a project as Tinybird Forward datafiles")
    .argument("<sources...>", "TypeScript modules, datafiles, folders or globs")
    .option("--out <dir>", "the folder to write to; without it the files are printed")
    .option("--force", "allow writing over the datafiles that were read")
    .addHelpText("after", examples("render analytics.ts --out tinybird", "render classic/ --out forward"))
    .action(async (sources: string[], options: RenderOptions) => {
      await (await import("../render/run-render.js")).runRender(sources, options);
    });
}
