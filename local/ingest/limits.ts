const MEGABYTE = 1024 * 1024;

/** The body of one Events API request, before and after decompression. Tinybird's Free plan has the same limit. */
export const MAX_EVENTS_BYTES = 10 * MEGABYTE;
/** An imported file, before and after decompression; also the rows of a Parquet file or of a sink. */
export const MAX_FILE_BYTES = 100 * MEGABYTE;
/** One batch of Kafka messages, after decompression. */
export const MAX_KAFKA_BATCH_BYTES = 100 * MEGABYTE;
/** A few bytes can stand for a long row or a long error, so what one request grows into is bounded too. */
export const MAX_BATCH_BYTES = 500 * MEGABYTE;
/** What one statement of a write, a copy pipe or a sink may cost. */
export const JOB_SETTINGS = Object.freeze({ max_execution_time: 300, max_memory_usage: 4096 * MEGABYTE });
