const MEGABYTE = 1024 * 1024;

/** The body of one Events API request, before and after decompression. Tinybird's Free plan has the same limit. */
export const MAX_EVENTS_BYTES = 10 * MEGABYTE;
/** An imported file, before and after decompression; also the rows of a Parquet file, as JSON. */
export const MAX_FILE_BYTES = 200 * MEGABYTE;
/** One batch of Kafka messages, after decompression. */
export const MAX_KAFKA_BATCH_BYTES = 100 * MEGABYTE;
