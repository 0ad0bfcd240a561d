import { readStackSettings, runPulumi } from "../../provider/api/pulumi-config";
import { UserError } from "../../sdk/schema/user-error";
import { findUp, PULUMI_PROJECT_FILES } from "../find-up";
import { warn } from "../output";

/** A stack's name and its `tinybird:*` settings. */
export interface StackConfig {
  readonly name: string;
  readonly token?: string;
  readonly host?: string;
  readonly branch?: string;
}

async function selectedStack(): Promise<string | undefined> {
  if (findUp(process.cwd(), ...PULUMI_PROJECT_FILES) === undefined) return undefined;
  try {
    return await runPulumi("stack", "--show-name");
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`Stack config is not used: ${error.message.split("\n")[0]}`);
    return undefined;
  }
}

/** The config of the named stack, else of the selected one. Undefined outside a Pulumi project, or with none selected. */
export async function readStackConfig(named: string | undefined): Promise<StackConfig | undefined> {
  const stack = named ?? (await selectedStack());
  if (stack === undefined) return undefined;
  // Going on with other credentials could reach another workspace than the stack's, so this failure is final.
  const { token, host, branch } = await readStackSettings(stack).catch((error: UserError) => {
    throw new UserError(`The config of stack "${stack}" cannot be read: ${error.message}`);
  });
  return { name: stack.slice(stack.lastIndexOf("/") + 1), token, host, branch };
}
