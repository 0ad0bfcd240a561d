import { messageOf } from "../http/http-error";
import { withoutTableNames } from "./table-names";

/** ClickHouse refused a statement. Left uncaught in a handler, it is a 400 with ClickHouse's message. */
export class EngineError extends Error {
  override readonly name: string = "EngineError";
  /** `UNKNOWN_IDENTIFIER`, `TIMEOUT_EXCEEDED` */
  readonly code: string | undefined;

  constructor(cause: unknown) {
    const message = withoutTableNames(messageOf(cause))
      .replace(/^Code: \d+\. (DB::\w*Exception: )?/, "")
      .replace(/\s*\(version [^]*$/, "")
      .trim();
    super(message, { cause });
    this.code = [...message.matchAll(/\(([A-Z][A-Z_\d]+)\)/g)].at(-1)?.[1];
  }
}
