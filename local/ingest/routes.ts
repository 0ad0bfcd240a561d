import { notSupported } from "../http/http-error";
import type { Route } from "../http/route";
import { postIngestionSwitch } from "../kafka/consumers";
import { postEvents } from "./events";
import { postDatasources, postImportJob } from "./import-routes";
import { postCopy, postScheduleAction, postSink } from "./pipes/pipe-routes";
import { postDelete, postTruncate } from "./remove-rows";

function post(path: Route["path"], handle: Route["handle"]): Route {
  return { method: "POST", path, handle };
}

/** Every route that writes rows. */
export const ingestRoutes: readonly Route[] = [
  post("/v0/events", postEvents),
  post("/v0/datasources", postDatasources),
  post("/v1/datasources/:name/append", (request) => postImportJob(request, "append")),
  post("/v1/datasources/:name/replace", (request) => postImportJob(request, "replace")),
  post("/v0/datasources/:name/delete", (request) => postDelete(request, "v0")),
  post("/v1/datasources/:name/delete", (request) => postDelete(request, "v1")),
  post("/v0/datasources/:name/truncate", postTruncate),
  post("/v0/datasources/:name/start", (request) => postIngestionSwitch(request, "start")),
  post("/v0/datasources/:name/stop", (request) => postIngestionSwitch(request, "stop")),
  post(/^\/v0\/datasources\/[^/]+\/(?:scheduling\/runs|sample)$/, () => {
    throw notSupported("Importing from S3, GCS or DynamoDB", "Append a file instead.");
  }),
  post("/v0/pipes/:name/copy", postCopy),
  post(/^\/v0\/pipes\/(?<name>[^/]+)\/copy\/(?<action>pause|resume|cancel)$/, postScheduleAction),
  post("/v0/pipes/:name/sink", postSink),
];
