import fc from "fast-check";
import type { Datafile } from "../../sdk/schema/model";
import { lines } from "./models";

const SAMPLES: Datafile[] = [
  {
    kind: "datasource",
    name: "events",
    text: lines(
      "DESCRIPTION >",
      "    Page views",
      'TOKEN "tracker" APPEND',
      "TAGS a, b",
      "SCHEMA >",
      "    `id` String `json:$.id` DEFAULT 'none' CODEC(ZSTD(1)), -- the key",
      "    at DateTime64(3),",
      "    n Nullable(Int8) DEFAULT 1",
      'ENGINE_SORTING_KEY "id, at"',
      "INDEXES >",
      "    i id TYPE bloom_filter(0.1) GRANULARITY 1",
      "KAFKA_CONNECTION_NAME main",
      'KAFKA_TOPIC {{ tb_secret("B") }}',
      "KAFKA_GROUP_ID g",
      "FORWARD_QUERY >",
      "    SELECT *",
    ),
  },
  {
    kind: "pipe",
    name: "top",
    text: lines(
      "TOKEN t READ",
      "NODE first",
      "DESCRIPTION one",
      "SQL >",
      "    %",
      "    SELECT {{ String(a, 'b') }} FROM s3('u', 'k', 's')",
      "NODE second",
      "SQL >",
      "    SELECT 'x' FROM first",
      "TYPE copy",
      "TARGET_DATASOURCE events",
      "COPY_SCHEDULE 0 * * * *",
    ),
  },
  {
    kind: "connection",
    name: "main",
    text: lines(
      "TYPE kafka",
      "KAFKA_KEY 'k'",
      'KAFKA_SECRET "{{ tb_secret("B", "x") }}"',
      "KAFKA_SSL_CA_PEM >",
      "    pem",
    ),
  },
];

const INSERTS = [
  ..."'\"`#,()[]>%\\$ \t\n\r\0\ufeff‘”é",
  ...[
    "",
    "",
    "",
    "--",
    "{{",
    "}}",
    "{#",
    "#}",
    "{%",
    "{{!",
    "\n\n",
    "\n    ",
    " >\n",
    " NULL",
    " DEFAULT ",
    " TYPE ",
    "${X}",
  ],
  ...[
    "\nNODE ",
    "\nSQL >\n",
    "\nSCHEMA >\n",
    "\nTOKEN ",
    "\nENGINE ",
    "\nINCLUDE ",
    "\nVERSION 1\n",
    "\n__proto__ 1\n",
    "\nTTL ",
  ],
];

const edit = fc.tuple(fc.nat(), fc.constantFrom(0, 0, 1, 2, 8, 40), fc.constantFrom(...INSERTS));

/** Valid files with a few characters inserted, removed or replaced. */
export const mutatedDatafiles: fc.Arbitrary<Datafile> = fc
  .tuple(fc.constantFrom(...SAMPLES), fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }))
  .map(([file, edits]) => {
    const text = edits.reduce((before, [position, removed, inserted]) => {
      const at = position % (before.length + 1);
      return before.slice(0, at) + inserted + before.slice(at + removed);
    }, file.text);
    return { ...file, text };
  });
