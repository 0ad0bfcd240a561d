import { type Command, Option } from "commander";
import type { MigrateOptions } from "../migrate/run-migrate";
import { examples } from "../output";

/** `pulumi-tinybird migrate` */
export function register(program: Command): void {
  program
    .command("migrate")
    .summary("turn datafiles into TypeScript definitions")
    .description(
      "Turn .datasource, .pipe and .connection files, Forward or Classic, into TypeScript definitions. " +
        "Embedded ClickHouse says what each endpoint returns. The datafiles are left as they are.",
    )
    .argument("<patterns...>", "files, folders or globs")
    .option("-o, --out <path>", "a TypeScript file, or a folder for one file per resource", "tinybird.migration.ts")
    .option("--dry-run", "say what would be migrated, and write nothing")
    .option("--force", "overwrite files that exist")
    .option("--strict", "write nothing if any file has an error", true)
    .option("--no-strict", "migrate what is valid, and report the rest")
    .addOption(
      new Option(
        "--dialect <dialect>",
        "in Classic, a pipe with no TYPE is an endpoint (default: as the files suggest)",
      ).choices(["classic", "forward"]),
    )
    .addHelpText(
      "after",
      examples(
        "migrate tinybird/",
        "migrate tinybird/ --out src/tinybird/",
        'migrate "tinybird/**/*.datasource" --out datasources.ts',
        "migrate tinybird/ --dry-run --no-strict",
      ),
    )
    .action(async (patterns: string[], options: MigrateOptions) =>
      (await import("../migrate/run-migrate.js")).runMigrate(patterns, options),
    );
}
