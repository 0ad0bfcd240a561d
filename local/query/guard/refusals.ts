import { HttpError, notSupported } from "../../http/http-error";
import { EXTERNAL_SOURCES } from "./allowed";

/** The SQL reads something that Tinybird has and this server does not, so it can be neither run nor checked. */
export class ExternalSourceError extends HttpError {
  constructor(readonly source: string) {
    super(400, notSupported(`Reading ${source}`).message);
  }
}

/** As on Tinybird, a table that does not exist and one that may not be read are both a 403. */
export function unknownTable(name: string): HttpError {
  return new HttpError(403, `Resource '${name}' not found`);
}

export function restrictedFunction(name: string): HttpError {
  return new HttpError(400, `Usage of function ${name} is restricted: SQL reads only the workspace's own data.`);
}

export function restrictedTableFunction(name: string): HttpError {
  return EXTERNAL_SOURCES.has(name.toLowerCase()) ? new ExternalSourceError(`${name}()`) : restrictedFunction(name);
}

export function notOneSelect(): HttpError {
  return new HttpError(400, "Only one SELECT or DESCRIBE query is supported.");
}
