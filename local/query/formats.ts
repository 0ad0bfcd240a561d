const JSON_TYPE = "application/json; charset=UTF-8";
const NDJSON_TYPE = "application/x-ndjson; charset=UTF-8";
const CSV_TYPE = "text/csv; charset=UTF-8";
/** `tb` reads a reply as text only when this type has no charset. */
const TEXT_TYPE = "text/plain";
const BINARY_TYPE = "application/octet-stream";

export interface Format {
  /** ClickHouse's name for it. */
  readonly name: string;
  readonly contentType: string;
}

const BY_CONTENT_TYPE = {
  [JSON_TYPE]: "JSON JSONCompact JSONStrings",
  [NDJSON_TYPE]: "JSONEachRow JSONCompactEachRow JSONCompactEachRowWithNamesAndTypes JSONStringsEachRowWithProgress",
  [CSV_TYPE]: "CSV CSVWithNames",
  [TEXT_TYPE]: "TSV TSVWithNames TabSeparated TabSeparatedWithNamesAndTypes PrettyCompact Markdown Prometheus",
  [BINARY_TYPE]: "Parquet Native RowBinaryWithNamesAndTypes ODBCDriver2",
};

/** The formats that Tinybird answers in, by their names in lower case. */
export const FORMATS: ReadonlyMap<string, Format> = new Map(
  Object.entries(BY_CONTENT_TYPE).flatMap(([contentType, names]) =>
    names.split(" ").map((name) => [name.toLowerCase(), { name, contentType }] as const),
  ),
);

/** The format behind each extension of an endpoint's URL. */
export const EXTENSIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    json: "JSON",
    ndjson: "JSONEachRow",
    csv: "CSVWithNames",
    parquet: "Parquet",
    prometheus: "Prometheus",
  }),
);

const NEWLINE = 0x0a;
/** The row count of a JSON reply stands among its last fields. */
const JSON_TAIL_BYTES = 400;

/** How many rows a reply holds, for the formats in which that is cheap to tell; otherwise 0. */
export function rowsIn(body: Uint8Array, format: string): number {
  const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
  if (format === "JSON") return Number(/\n\t"rows": (\d+)/.exec(bytes.subarray(-JSON_TAIL_BYTES).toString())?.[1] ?? 0);
  if (!/^(?:JSONEachRow|TabSeparated|[CT]SV(?:WithNames)?)$/.test(format)) return 0;
  let lines = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) lines++;
  return Math.max(0, lines - Number(format.endsWith("WithNames")));
}
