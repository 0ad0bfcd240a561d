const BITS = [8, 16, 32, 64, 128, 256];

const RESERVED = new Set([
  ...BITS.flatMap((bits) => [`int${bits}`, `uint${bits}`]),
  ...`array bool boolean date date32 datetime datetime32 datetime64 decimal decimal32 decimal64 decimal128 decimal256
    enum enum8 enum16 fixedstring float32 float64 ipv4 ipv6 multipolygon point polygon ring string uuid
    add after all and anti any as asc asof between by case collate cross cube default desc distinct else end exists from
    full global group having if ilike in inner insert interval into join left like limit limits max min not null on or
    order outer prewhere right sample select semi table then to union using where with
    column columns custom_error day_diff defined enumerate_with_last error functions generaterandom numbers_mt one public
    split_to_array sql_and sql_unescape system tinybird zeros_mt zip _temporary_and_external_tables`.split(/\s+/),
]);

/** What is wrong with the name of a datasource, pipe or node, if anything. */
export function* nameProblems(name: string, what = "the name"): Iterable<string> {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    yield `${what} must start with a letter or an underscore, and hold only letters, digits and underscores.`;
  } else if (RESERVED.has(name.toLowerCase())) {
    yield `${what} is a reserved word in Tinybird. Choose another, such as "${name}_data".`;
  }
}

/** The values that occur more than once. */
export function repeated(values: readonly string[]): string[] {
  const seen = new Set<string>();
  return [...new Set(values.filter((value) => seen.has(value) || !seen.add(value)))];
}
