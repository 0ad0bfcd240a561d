import type { CsvDialect } from "../../local/ingest/rows/csv-records";
import { readCsv } from "../../local/ingest/rows/csv-rows";

const columns = [
  { name: "user_id", type: "Int32" },
  { name: "name", type: "String" },
  { name: "day", type: "Date" },
  { name: "note", type: "Nullable(String)" },
];
const expected = [
  { user_id: 1, name: "Zoë, jr", day: "2024-01-02" },
  { user_id: 2, name: 'a "b"', day: "2024-11-30", note: "x" },
];
const header = "user_id,name,day,note\n";
const body = '1,"Zoë, jr",2024-01-02,\n2,"a ""b""",2024-11-30,x\n';

async function read(file: string | Buffer, dialect: CsvDialect = {}, layout = columns) {
  const { accepted, rejected } = await readCsv(Buffer.from(file), layout, dialect);
  return {
    rows: accepted.map((row) => JSON.parse(row)),
    errors: rejected.map(({ line, errors }) => [line, errors[0]?.message]),
  };
}

test.each<[string, string | Buffer]>([
  ["a header", header + body],
  ["no header", body],
  ["a byte-order mark", `\ufeff${header}${body}`],
  ["UTF-16", Buffer.from(`\ufeff${header}${body}`, "utf16le")],
  ["big-endian UTF-16 without a mark", Buffer.from(header + body, "utf16le").swap16()],
  ["Windows line ends", (header + body).replaceAll("\n", "\r\n")],
  ["classic Mac line ends", (header + body).replaceAll("\n", "\r")],
  ["semicolons", 'user_id;name;day;note\n1;Zoë, jr;2024-01-02;\n2;"a ""b""";2024-11-30;x'],
  ["tabs and bare quotes", '1\tZoë, jr\t2024-01-02\t\n2\ta "b"\t2024-11-30\tx'],
  ["a sep= line", `sep=,\n${header}${body}`],
  ["a title and empty rows", `Users in 2024,,,\n,,,\n${header}\n${body},,,\n\n`],
  ["a row of group names above the header", `Who,,When,\n${header}${body}`],
  ["whole numbers with a point", body.replace(/^\d/gm, "$&.0")],
  ["a repeated header", header + body.replace("\n", `\n${header}`)],
  ["columns in another order", 'Day,note,NAME,User ID,extra\n2024-01-02,,"Zoë, jr",1,a\n2024-11-30,x,"a ""b""",2,b'],
  ["a delimiter at the end of each line", (header + body).replaceAll("\n", ",\n")],
  ["spaces around cells", '1, "Zoë, jr" , 2024-01-02,\n+02, "a ""b""", 2024/11/30, x'],
  ["backslashes before quotes", body.replaceAll('""b""', '\\"b\\"')],
])("reads a file with %s", async (_, file) => expect(await read(file)).toEqual({ rows: expected, errors: [] }));

test("an empty cell takes the default, and \\N is null", async () => {
  const layout = [
    { name: "a", type: "String" },
    { name: "b", type: "Nullable(Int8)", default: "7" },
  ];
  expect((await read('x,\n"",\\N', {}, layout)).rows).toEqual([{ a: "x" }, { a: "", b: null }]);
});

test("takes the dialect from the request", async () => {
  const { rows } = await read('1^"a~"b"^2024-01-02!2^c^2024-01-03', { delimiter: "^", escape: "~", newLine: "!" });
  expect(rows.map(({ name }) => name)).toEqual(['a"b', "c"]);
});

test("quarantines ambiguous values and ragged rows, with their lines", async () => {
  const { rows, errors } = await read(
    `${header}1,"two\nlines",2024-01-02,\n2,b,01/02/2024,\n"1,000",c,2024-01-02,\n4,d\n5,e,2024-01-02,,z`,
  );
  expect(rows).toEqual([{ user_id: 1, name: "two\nlines", day: "2024-01-02" }]);
  expect(errors).toEqual([
    [4, `Invalid value "01/02/2024" for type 'Date' in column 'day'. Write it as 2024-12-31.`],
    [5, `Invalid value "1,000" for type 'Int32' in column 'user_id'. Write a bare whole number, such as 1234.`],
    [6, "The row has 2 cells where 4 were expected."],
    [7, "The row has 5 cells where 4 were expected."],
  ]);
});

test("tells seconds since 1970 from a date without dashes and from a spreadsheet's serial number", async () => {
  const { rows, errors } = await read("1704164645\n20240102\n45293.12\n45293", {}, [{ name: "at", type: "DateTime" }]);
  expect(rows).toEqual([{ at: "2024-01-02T03:04:05Z" }, { at: "2024-01-02T00:00:00" }]);
  expect(errors.map(([line]) => line)).toEqual([3, 4]);
});

test("a cell that equals a column's name does not make a header", async () => {
  expect((await read("1,name,2024-01-02,")).rows).toEqual([{ user_id: 1, name: "name", day: "2024-01-02" }]);
});

test("reads arrays, maps and tuples as JSON and as ClickHouse writes them", async () => {
  const layout = ["Array(Nullable(String))", "Map(UInt8, Float64)", "Tuple(Int8, String)", "Bool"].map(
    (type, index) => ({ name: `c${index}`, type }),
  );
  const { rows } = await read(`"['a\\'(:',NULL]",{1:2.5},"(1,'x')",TRUE\n"[""b""]",{},"[2,""y""]",0`, {}, layout);
  expect(rows).toEqual([
    { c0: ["a'(:", null], c1: { 1: 2.5 }, c2: [1, "x"], c3: true },
    { c0: ["b"], c1: {}, c2: [2, "y"], c3: false },
  ]);
});

test.each<[string | Buffer, string]>([
  [Buffer.from(header + body, "latin1"), "line 2: the file is not UTF-8"],
  ["user_id,name\n1,a", 'The CSV header lacks "day"'],
  [`user_id,name,day,notes\n${body}`, 'lacks "note", and the datasource has no column "notes"'],
  [`user_id,name,day,Name\n${body}`, '"name" more than once'],
  [`${body}3,"open,2024-01-02,\n`, "The CSV cannot be read. Quote Not Closed"],
])("refuses a whole file that cannot be trusted (%#)", (file, message) => expect(read(file)).rejects.toThrow(message));
