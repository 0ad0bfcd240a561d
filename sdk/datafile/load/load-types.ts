import type { DatasourceModel, ResourceModel } from "../../schema/model";
import type { Problem } from "../../schema/user-error";
import type { NodePlace } from "../classic/convert-file";
import type { Dialect } from "../classic/dialect";
import type { DescribePipe } from "../classic/view-targets";
import type { Environment } from "./read-text";

export interface LoadOptions {
  /** What patterns are relative to. The working folder by default. */
  readonly cwd?: string;
  /** For `${NAME}` in Classic files. The process's environment by default. */
  readonly env?: Environment;
  /** Decides whether a pipe with no `TYPE` is an endpoint. By default the files are looked at. */
  readonly dialect?: Dialect;
  /** Lets a Classic materialized pipe with `ENGINE` lines stand in for its missing datasource file. */
  readonly describe?: DescribePipe;
  /**
   * Receives each credential that became a secret reference; the result holds none of them. `isDefault` marks the
   * default of a `tb_secret` call, which must not replace a value that the workspace has.
   */
  readonly onCredential?: (secretName: string, value: string, isDefault: boolean) => void;
}

export interface LoadedResource {
  /** The file that it came from, relative to `cwd` when it is near. */
  readonly path: string;
  readonly model: ResourceModel;
  /** The decoded file, when it needed no conversion. */
  readonly text?: string;
  /** The file's `#` comments that the model has no place for, without the `#`. */
  readonly comments: readonly string[];
  /** Where the SQL of each of a pipe's nodes starts. */
  readonly nodes: readonly NodePlace[];
}

/** A datasource that another workspace shares, from `vendor/<workspace>/`. */
export interface VendoredResource extends LoadedResource {
  readonly workspace: string;
  readonly model: DatasourceModel;
}

export interface LoadedDatafiles {
  /** Those of the files without problems, in Forward form. */
  readonly resources: readonly LoadedResource[];
  readonly vendored: readonly VendoredResource[];
  readonly dialect: Dialect;
  /** The absolute path of every file read, includes too. */
  readonly files: readonly string[];
  /** Each change made on the way to the Forward form. */
  readonly conversions: readonly Problem[];
  /** What Forward has no equivalent for, and guesses that are worth checking. */
  readonly warnings: readonly Problem[];
  readonly problems: readonly Problem[];
}
