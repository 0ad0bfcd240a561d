import type { Named } from "../../../sdk/template";
import { refusal } from "../../query/answer";
import { preparePipe } from "../../query/prepare";
import type { DeployedPipe } from "../../workspace/catalog";
import type { Workspace } from "../../workspace/workspace";

/** Gives `work` a pipe's SQL, whose tables stay meanwhile. Errors come out as an endpoint's do, with secrets hidden. */
export async function withPipeSql<Result>(
  workspace: Workspace,
  pipe: DeployedPipe,
  parameters: Named<unknown>,
  work: (sql: string) => Promise<Result>,
): Promise<Result> {
  try {
    return await workspace.read(undefined, async (live) => work(await preparePipe(workspace, live, pipe, parameters)));
  } catch (error) {
    throw refusal({ workspace }, error);
  }
}
