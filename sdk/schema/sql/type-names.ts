const BITS = [8, 16, 32, 64, 128, 256];

/** Types that take their meaning from ClickHouse alone. */
const OPAQUE_TYPES: readonly string[] = [
  ..."BFloat16 Dynamic Geometry LineString MultiLineString MultiPolygon Nested Object Point Polygon".split(" "),
  ..."QBit Ring Time Time64 Variant".split(" "),
  ..."Nanosecond Microsecond Millisecond Second Minute Hour Day Week Month Quarter Year"
    .split(" ")
    .map((unit) => `Interval${unit}`),
];

/** Every type by the name that ClickHouse prints. */
export const TYPE_NAMES: readonly string[] = [
  ...BITS.flatMap((bits) => [`Int${bits}`, `UInt${bits}`]),
  ..."String FixedString Bool UUID IPv4 IPv6 Nothing Float32 Float64 JSON Enum Enum8 Enum16".split(" "),
  ..."Decimal Decimal32 Decimal64 Decimal128 Decimal256 Date Date32 DateTime DateTime32 DateTime64".split(" "),
  ..."Nullable LowCardinality Array Map Tuple AggregateFunction SimpleAggregateFunction".split(" "),
  ...OPAQUE_TYPES,
];

/** The SQL-standard names that ClickHouse takes for its own types. */
const ALIASES: Readonly<Record<string, string>> = {
  String:
    "text,tinytext,mediumtext,longtext,blob,tinyblob,mediumblob,longblob,clob,bytea,char,nchar,character,varchar," +
    "varchar2,nvarchar,varbinary,char varying,character varying,nchar varying,binary varying,national char," +
    "national character,national char varying,national character varying",
  FixedString: "binary",
  Bool: "boolean",
  Int8: "tinyint,int1,byte,tinyint signed,int1 signed",
  Int16: "smallint,smallint signed",
  Int32: "int,integer,mediumint,int signed,integer signed,mediumint signed",
  Int64: "bigint,signed,bigint signed",
  UInt8: "tinyint unsigned,int1 unsigned",
  UInt16: "smallint unsigned,year",
  UInt32: "int unsigned,integer unsigned,mediumint unsigned",
  UInt64: "bigint unsigned,unsigned,bit,set",
  Float32: "float,real,single",
  Float64: "double,double precision",
  Decimal: "dec,numeric,fixed",
  DateTime: "timestamp",
  IPv4: "inet4",
  IPv6: "inet6",
};

const BY_SPELLING = new Map<string, string>([
  ...TYPE_NAMES.map((name) => [name.toLowerCase(), name] as const),
  ...Object.entries(ALIASES).flatMap(([name, list]) => list.split(",").map((alias) => [alias, name] as const)),
]);

/** ClickHouse's own name for a type or an alias, written in any case. */
export function resolveTypeName(spelling: string): string | undefined {
  return BY_SPELLING.get(spelling.toLowerCase());
}
