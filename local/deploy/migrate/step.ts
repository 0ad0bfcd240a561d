import type { DatasourceDiff } from "../../../provider/plan/diff/diff-datasource";
import type { DeployedDatasource } from "../../workspace/catalog";

/** A materialized view that ClickHouse has accepted. */
export interface CheckedView {
  readonly source: string;
  readonly columns: readonly { readonly name: string }[];
  /** Its query, reading `table` in place of its source's. */
  select(table: string): string;
}

/** A `Fill`, checked and ready to run. `datasource` is the new version, whose table exists and is empty. */
export type Step = { readonly datasource: DeployedDatasource } & (
  | { readonly kind: "alter"; readonly diff: DatasourceDiff; readonly hadTtl: boolean }
  | { readonly kind: "forward"; select(table: string): string }
  | { readonly kind: "views" | "empty"; readonly views: readonly CheckedView[] }
);
