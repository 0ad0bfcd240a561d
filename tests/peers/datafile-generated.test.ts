import fc from "fast-check";
import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import { ENGINE_OPTIONS } from "../../sdk/datafile/syntax/directive-names";
import { withDeclaredParams } from "../../sdk/schema/declared-params";
import type { ConnectionModel, DatasourceModel, PipeModel, ResourceModel } from "../../sdk/schema/model";
import { splitSecrets } from "../../sdk/schema/secret";
import { unquote } from "../../sdk/schema/sql/quote";
import { significantTokens } from "../../sdk/schema/sql/tokenize";
import { anyText, connections, datasources, pipes, SEED } from "../datafile/arbitraries";
import { pipeWith, problemsOf } from "../datafile/models";
import { mutatedDatafiles } from "../datafile/mutations";
import { runPython } from "../support/tb";
import { readWithTb, type TbReading } from "./datafile-reader";

const SAMPLES = { seed: SEED, numRuns: 400 };
/** Values that a reference without quotes would damage. */
const SECRETS = { A: "p#ss  word's", B: "b", JSON: '{"private_key": "a  # b"}', LEAK: "leaked" };

function pasted(text: string | undefined): string | undefined {
  const values: Record<string, string> = SECRETS;
  return (
    text &&
    splitSecrets(text)
      .map((part) => (typeof part === "string" ? part : values[part.name]))
      .join("")
  );
}

/** SQL as ClickHouse sees it: its tokens, and the value of each string. */
function sqlMeaning(sql: unknown, template = false) {
  if (typeof sql !== "string") return undefined;
  return significantTokens(sql, { template }).map(({ kind, text }) =>
    kind === "string" ? [unquote(text)] : text.replace(/\s+/g, " "),
  );
}

/** Brackets are put around a default that tb would cut at a comma. */
function defaultMeaning(sql: string | undefined) {
  return sqlMeaning(sql)?.filter((token) => token !== "(" && token !== ")");
}

function prose(text: unknown) {
  return typeof text === "string"
    ? text
        .replace(/(^|\n)[ \t]*\\*#/g, "$1#")
        .replace(/\s+/g, " ")
        .trim()
    : undefined;
}

async function compare<Model extends ResourceModel>(
  models: Model[],
  check: (model: Model, reading: TbReading) => void,
) {
  const files = models.map((model) => renderDatafile(model));
  const readings = await readWithTb(files, SECRETS);
  expect(readings.flatMap(({ error }, index) => (error ? [`${error}\n${files[index]?.text}`] : []))).toEqual([]);
  for (const [index, model] of models.entries()) {
    const reading = readings[index] as TbReading;
    expect(prose(reading.description)).toEqual(prose(model.description));
    if (model.kind !== "connection") {
      expect(reading.tags).toEqual(model.tags);
      expect(reading.tokens).toEqual(
        model.tokens.map(({ token, scope }) => ({ token_name: token, permission: scope })),
      );
    }
    check(model, reading);
  }
}

/** A reference whose default is empty has no quotes, and so no protection. */
const isProtected = (model: ResourceModel) => !JSON.stringify(model).includes('\\"A\\", \\"\\"');

test("tb reads generated datasources as they were meant", () =>
  compare(
    fc.sample(datasources.filter(isProtected), SAMPLES),
    (model: DatasourceModel, { nodes: [node], shared_with }) => {
      type Column = {
        name: string;
        type: string;
        nullable: boolean;
        jsonpath?: string;
        default_value?: string;
        codec?: string;
      };
      const columns = (node?.columns as Column[]).map((column) => [
        column.name,
        sqlMeaning(column.nullable ? `Nullable(${column.type})` : column.type),
        column.jsonpath ?? undefined,
        defaultMeaning(column.default_value?.slice("DEFAULT ".length)),
        column.codec ?? undefined,
      ]);
      expect(columns).toEqual(
        model.columns.map(({ name, type, jsonPath, default: value, codec }) => {
          const isImplied = value === "NULL" && type.startsWith("Nullable");
          return [
            name,
            sqlMeaning(type),
            jsonPath,
            defaultMeaning(isImplied ? undefined : value),
            codec && `CODEC(${codec})`,
          ];
        }),
      );

      const engine = node?.engine as { type: string; args: [string, string][] };
      expect(engine.type).toBe(model.engine.type);
      for (const [option, directive] of ENGINE_OPTIONS) {
        const read = engine.args.find(([name]) => `ENGINE_${name.toUpperCase()}` === directive)?.[1];
        expect(sqlMeaning(read)).toEqual(sqlMeaning(model.engine[option]));
      }
      expect(node?.indexes ?? []).toEqual(
        model.indexes.map(({ name, expr, type, granularity }) => ({
          name,
          expr,
          type_full: type,
          granularity: granularity?.toString() ?? null,
        })),
      );
      expect(shared_with).toEqual(model.sharedWith);
      expect(sqlMeaning(node?.forward_query)).toEqual(sqlMeaning(model.forwardQuery));

      const { source } = model;
      if (source?.kind === "kafka")
        expect(node).toMatchObject({ kafka_topic: pasted(source.topic), kafka_group_id: pasted(source.groupId) });
      if (source?.kind === "bucket")
        expect(node).toMatchObject({ import_bucket_uri: pasted(source.bucketUri), import_schedule: source.schedule });
      if (source?.kind === "dynamodb")
        expect(node).toMatchObject({ import_table_arn: source.tableArn, import_export_bucket: source.exportBucket });
      if (source?.kind === "postgres") expect(node).toMatchObject({ pg_table: source.table });
    },
  ));

test("tb reads generated pipes as they were meant", () =>
  compare(fc.sample(pipes, SAMPLES), (model: PipeModel, { nodes }) => {
    expect(
      nodes.map(({ name, description, sql }) => [
        name,
        prose(description),
        sqlMeaning(sql, String(sql).startsWith("%")),
      ]),
    ).toEqual(
      model.nodes.map(({ name, description, sql, template }) => [
        name,
        prose(description),
        sqlMeaning(template ? `%\n${sql}` : sql, template),
      ]),
    );
    const { role } = model;
    const output = model.outputNode === undefined ? nodes.at(-1) : nodes.find(({ name }) => name === model.outputNode);
    expect(output?.type).toBe(role.kind === "plain" ? undefined : role.kind);
    if (role.kind === "copy") expect([output?.copy_schedule, output?.mode]).toEqual([role.schedule, role.mode]);
    if (role.kind !== "sink") return;
    const { export: target } = role;
    if (target.kind === "kafka") expect(output?.export_kafka_topic).toBe(target.topic);
    else
      expect(output).toMatchObject({ export_bucket_uri: target.bucketUri, export_file_template: target.fileTemplate });
  }));

test("tb reads generated connections as they were meant, with secrets pasted in", () =>
  compare(
    fc.sample(connections.filter(isProtected), SAMPLES),
    ({ type, settings }: ConnectionModel, { nodes: [node] }) => {
      const { KAFKA_SSL_CA_PEM: pem, GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON: json, ...plain } = settings;
      expect(node).toMatchObject({
        type,
        ...Object.fromEntries(Object.entries(plain).map(([name, value]) => [name.toLowerCase(), pasted(value)])),
      });
      expect((node?.kafka_ssl_ca_pem as string | undefined)?.replace(/\n +/g, "\n")).toBe(pasted(pem));
      expect(node?.gcs_service_account_credentials_json).toEqual(json && JSON.parse(pasted(json) ?? ""));
    },
  ));

test("tb's template engine takes a declared default as the value that was declared", async () => {
  const values = fc.sample(anyText.filter(Boolean), SAMPLES);
  const declare = (text: string) => {
    const params = [{ name: "p", type: "String", required: false, default: text, description: text }];
    return withDeclaredParams({ ...pipeWith("SELECT {{ String(p) }}", true), contract: { params } }).nodes[0]?.sql;
  };
  const script = `
import json, sys
from tinybird.sql_template import render_sql_template as render
print(json.dumps([[render(sql, {})[0], render("SELECT {{ String(p) }}", {"p": value})[0]] for sql, value in json.load(sys.stdin)]))`;
  const results = await runPython<[string, string][]>(
    script,
    values.map((text) => [declare(text), text]),
  );
  expect(results.map(([byDefault]) => byDefault)).toEqual(results.map(([, given]) => given));
});

/** tb leaves engine names and a connection's TYPE to the server, and evaluates any Python in a tag. */
const STRICTER_THAN_TB = /ENGINE must be|needs a TYPE|opens a template tag|NUL character/;

test("parseDatafile and tb agree on which damaged datasources and connections are still valid", async () => {
  const files = fc.sample(
    mutatedDatafiles.filter(({ kind, text }) => kind !== "pipe" && text !== ""),
    { seed: SEED, numRuns: 1500 },
  );
  const readings = await readWithTb(files, SECRETS);
  const disagreements = files.flatMap((file, index) => {
    const [ours, theirs] = [
      problemsOf(() => parseDatafile(file)).map(({ message }) => message),
      readings[index]?.error,
    ];
    if (theirs === undefined && ours.every((message) => STRICTER_THAN_TB.test(message))) return [];
    return ours.length > 0 === (theirs !== undefined)
      ? []
      : [`${ours[0] ?? "accepted"} / ${theirs ?? "accepted"}\n${file.text}`];
  });
  expect(disagreements).toEqual([]);
});
