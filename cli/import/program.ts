import { comment } from "../../sdk/codegen";

/** The folder of an imported project that holds its definitions. */
export const DEFINITIONS_FOLDER = "tinybird";

function secretsComment(secrets: readonly string[]): string[] {
  if (secrets.length === 0) return [];
  const lines = [
    "Tinybird never gives a secret's value out, so these stay as they are. To manage one here, give it its value:",
    'secrets: { NAME: new pulumi.Config().requireSecret("NAME") },',
    ...secrets.map((name) => `- ${name}`),
  ];
  return comment(lines.join("\n")).split("\n");
}

/** The Pulumi program that adopts the imported definitions. */
export function programText(secrets: readonly string[], extension: string): string {
  const options = [
    "...project,",
    "// Takes over what exists, with its rows and token values. It can go after the first `pulumi up`.",
    "adopt: true,",
    ...secretsComment(secrets),
  ];
  return `import * as tinybird from "pulumi-tinybird";
import project from "./${DEFINITIONS_FOLDER}${extension && `/index${extension}`}";

const analytics = new tinybird.Project("analytics", {
${options.map((line) => `  ${line}`).join("\n")}
});

export const host = analytics.host;
export const deploymentId = analytics.deploymentId;
`;
}
