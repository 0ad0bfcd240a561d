import { readdirSync } from "node:fs";
import { loadDatafiles, parseDatafile, renderDatafile } from "../../sdk/datafile";
import { describeCorpus } from "../support/corpus";
import { having, load, QUERY, TABLE } from "./loading";
import { lines } from "./models";

describe("patterns", () => {
  const files = {
    "tb/datasources/events.datasource": TABLE,
    "tb/[old]/top.pipe": QUERY,
    "tb/vendor/sales/datasources/events.datasource": TABLE,
    "tb/node_modules/x/skipped.pipe": "?",
    "tb/.hidden/skipped.pipe": "?",
    "tb/README.md": "?",
  };
  const paths = (...patterns: string[]) => load(files, { patterns }).result.resources.map(({ path }) => path);

  test.each([
    [["tb"], ["tb/[old]/top.pipe", "tb/datasources/events.datasource"]],
    [["tb/**"], ["tb/[old]/top.pipe", "tb/datasources/events.datasource"]],
    [["tb/[old]"], ["tb/[old]/top.pipe"]],
    [["**/*.pipe", "./tb/[old]/top.pipe"], ["tb/[old]/top.pipe"]],
    [["tb", "!**/*.pipe"], ["tb/datasources/events.datasource"]],
    [["tb/README.md", "tb/datasources/"], ["tb/datasources/events.datasource"]],
  ])("%j", (patterns, expected) => expect(paths(...patterns)).toEqual(expected));

  test("datasources of other workspaces are kept apart", () => {
    const { result, problems } = load(files);
    expect(result.vendored).toMatchObject([{ workspace: "sales", model: { name: "events" }, text: TABLE }]);
    expect(problems).toEqual([]);
  });

  test.each(["nothing/", "tb/*.pipe", "tb/README.md"])("%s finds nothing, and says so", (pattern) => {
    expect(load(files, { patterns: [pattern] }).problems).toEqual([
      `No .datasource, .pipe or .connection files found in: ${pattern}`,
    ]);
  });

  test("a bad file or a name used twice is a problem, and the other files load", () => {
    const { problems, datasources } = load({ "a/x.datasource": TABLE, "b/x.datasource": TABLE, "y.pipe": "\nNODE n" });
    expect(problems).toEqual([having("b/x.datasource:1"), having("y.pipe:2")]);
    expect(datasources).toHaveLength(1);
  });
});

describe("files as people save them", () => {
  const clean = lines(
    "DESCRIPTION >",
    "    Café “menu” – 5 €",
    'TOKEN "my app" READ',
    "SCHEMA >",
    "    `id` String DEFAULT 'none',",
    "    `note` String DEFAULT 'say “hi”'",
    'ENGINE_SORTING_KEY "id"',
  );
  const utf16 = Buffer.from(clean.replaceAll("\n", "\r\n"), "utf16le");
  const inWindows1252: Record<string, number> = { "“": 0x93, "”": 0x94, "–": 0x96, "€": 0x80 };
  const windows1252 = Buffer.from([...clean].map((character) => inWindows1252[character] ?? character.charCodeAt(0)));
  const loadOne = (content: string | Uint8Array) => load({ "x.datasource": content });

  test.each<[string, string | Uint8Array]>([
    ["a byte-order mark", `\ufeff${clean}`],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["UTF-16 LE", Buffer.concat([Buffer.from([0xff, 0xfe]), utf16])],
    ["UTF-16 BE", Buffer.concat([Buffer.from([0xfe, 0xff]), Buffer.from(utf16).swap16()])],
    ["UTF-16 with no mark", utf16],
    ["Windows-1252", windows1252],
    ["tabs", clean.replaceAll("    ", "\t").replace("TOKEN ", "TOKEN\t")],
    ["no-break spaces", clean.replaceAll("    ", "\u00a0\u00a0").replace("SCHEMA ", "SCHEMA\u00a0")],
    ["lower-case directives", clean.replace(/^\w+/gm, (name) => name.toLowerCase())],
    ["curly quotes", clean.replace(/"(.*)"/g, "“$1”").replace("'none'", "‘none’")],
    ["spaces at line ends", clean.replaceAll("\n", "  \n")],
    ["no final newline", clean.trimEnd()],
    ["Ctrl+Z at the end", `${clean}\x1a`],
  ])("%s", (_, content) => {
    const { datasources, problems } = loadOne(content);
    expect(problems).toEqual([]);
    expect(datasources).toEqual([parseDatafile({ kind: "datasource", name: "x", text: clean })]);
  });

  test("a guessed code page is pointed out", () => {
    expect(loadOne(windows1252).warnings).toEqual([expect.stringMatching(/^x.datasource:2: .*Windows-1252/)]);
  });

  test("curly quotes in a template become plain, and those in strings and comments stay", () => {
    const sql = "SELECT {{ String(c, ‘US’) }}, 'it’s “so”' -- ‘x’";
    const { pipes, conversions } = load({ "p.pipe": lines("NODE n", "SQL >", " %", ` ${sql}`, "TYPE endpoint") });
    expect(pipes[0]?.nodes[0]?.sql).toBe(sql.replace("‘US’", "'US'"));
    expect(conversions).toEqual([having("p.pipe:4")]);
  });

  test.each<[string, string | Uint8Array]>([
    ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 65, 0, 0, 0])],
    ["not text", Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 1, 2, 3, 4, 5])],
    ["mixes UTF-8", Buffer.concat([Buffer.from("# é\n"), Buffer.from([0x23, 0xe9, 0x0a])])],
    ['x.datasource:2: datasource "x": The file is neither', Buffer.from("\n# \xcf\xf0\xe8\xe2\xe5\xf2", "latin1")],
    ["larger than 2 MiB", `${clean}${"#".repeat(2 * 1024 * 1024)}`],
  ])("refuses a file with the cause: %s", (cause, content) => {
    expect(loadOne(content).problems).toEqual([having(cause)]);
  });

  test("a misspelt directive that a block swallows is pointed out", () => {
    const { warnings } = loadOne(lines("DESCRIPTION >", "    Events", "ENGINE_TLL id") + TABLE);
    expect(warnings).toEqual([expect.stringMatching(/:3: .*Did you mean ENGINE_TTL/)]);
  });
});

test("a Forward file comes with its text, its comments and the lines of its SQL", () => {
  const text = lines(
    "# Owned by growth",
    "NODE n",
    "SQL >",
    "    %",
    "",
    "    SELECT 1",
    "    # , {{ old }}",
    "TYPE endpoint",
  );
  expect(load({ "p.pipe": text }).result.resources).toMatchObject([
    { text, comments: ["Owned by growth", ", {{ old }}"], nodes: [{ name: "n", file: "p.pipe", line: 6 }] },
  ]);
});

describeCorpus("the corpus", (folder) => {
  const projects = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());

  test.each(projects.map(({ name }) => name))("every file of %s loads, and survives rendering", (name) => {
    const { resources, problems } = loadDatafiles([name], { cwd: folder, env: {} });
    const files = readdirSync(`${folder}/${name}`, { recursive: true, encoding: "utf8" });
    expect(problems).toEqual([]);
    expect(resources).toHaveLength(files.filter((file) => /\.(datasource|pipe)$/.test(file)).length);
    for (const { model } of resources) expect(parseDatafile(renderDatafile(model))).toEqual(model);
  });
});
