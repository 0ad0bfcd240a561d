/** Users' SQL, made safe to run: for the query routes, and for whatever else runs a pipe or a condition. */
export { preparePipe } from "./prepare-pipe";
export { prepareSql } from "./prepare-sql";
