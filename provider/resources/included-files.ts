import * as pulumi from "@pulumi/pulumi";

import type { ResourceModel } from "../../sdk/schema/model";
import { formatProblem, UserError } from "../../sdk/schema/user-error";

/** A resource, with the text of its file when that can be deployed as it is. */
export interface Source {
  readonly model: ResourceModel;
  readonly text?: string;
}

/** Reads a project's `include`. A credential that a file holds in plain text is handed over to become a secret. */
export function readIncluded(
  patterns: readonly string[],
  onCredential: (name: string, value: string) => void,
): readonly Source[] {
  if (patterns.length === 0) return [];
  const { loadDatafiles }: typeof import("../../sdk/datafile") = require("../../sdk/datafile");
  const { resources, problems, warnings, conversions } = loadDatafiles([...patterns], {
    // A default must not replace the value that the workspace may have.
    onCredential: (name, value, isDefault) => void (isDefault || onCredential(name, value)),
  });
  if (problems.length > 0) throw new UserError(problems);
  for (const warning of warnings) void pulumi.log.warn(formatProblem(warning));
  if (conversions.length > 0) {
    void pulumi.log.info(
      "Some included files are deployed in converted form. `pulumi-tinybird migrate --dry-run` lists how.",
    );
  }
  return resources;
}
