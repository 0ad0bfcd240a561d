/** The largest datafile, with everything it includes. */
export const MAX_FILE_BYTES = 2 * 1024 * 1024;
/** How deep brackets may nest in SQL. */
export const MAX_BRACKET_DEPTH = 200;
/** How deep `INCLUDE` may nest. */
export const MAX_INCLUDE_DEPTH = 16;
/** How many `INCLUDE`s one datafile may expand in all. */
export const MAX_INCLUDES = 256;
/** How many problems are listed for one file. */
export const MAX_PROBLEMS_PER_FILE = 20;

export const TOO_LARGE = `The file is larger than ${MAX_FILE_BYTES / 1024 / 1024} MiB, the limit for a datafile.`;
