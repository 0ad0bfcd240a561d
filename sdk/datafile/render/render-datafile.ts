import type { Datafile, ResourceModel } from "../../schema/model";
import { type Problem, UserError } from "../../schema/user-error";
import { MAX_FILE_BYTES, TOO_LARGE } from "../limits";
import { labelOf } from "../parse/problem-list";
import { LineWriter } from "./line-writer";
import { renderConnection } from "./render-connection";
import { renderDatasource } from "./render-datasource";
import { renderPipe } from "./render-pipe";

const HAS_NUL = "Its text has a NUL character, which a datafile cannot hold. In a SQL string, write \\0.";

function hasNul(value: unknown): boolean {
  if (typeof value === "string") return value.includes("\0");
  return typeof value === "object" && value !== null && Object.values(value).some(hasNul);
}

function textOf(resource: ResourceModel, write: LineWriter): string {
  switch (resource.kind) {
    case "datasource":
      return renderDatasource(resource, write);
    case "pipe":
      return renderPipe(resource, write);
    case "connection":
      return renderConnection(resource, write);
  }
}

/**
 * Writes a resource as a Tinybird Forward datafile. Equal resources give equal text.
 *
 * @throws A `UserError` that lists whatever Tinybird would refuse, or read as something else.
 */
export function renderDatafile(resource: ResourceModel): Datafile {
  const { kind, name } = resource;
  const problems: Problem[] = [];
  const refuse = (message: string): void => void problems.push({ resource: labelOf(resource), message });
  if (hasNul(resource)) throw new UserError([{ resource: labelOf(resource), message: HAS_NUL }]);
  const text = textOf(resource, new LineWriter(kind, refuse));
  if (text.length > MAX_FILE_BYTES) refuse(TOO_LARGE);
  if (problems.length > 0) throw new UserError(problems);
  return Object.freeze({ kind, name, text });
}
