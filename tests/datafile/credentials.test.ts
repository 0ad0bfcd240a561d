import { secret } from "../../sdk/schema/secret";
import type { Files } from "../support/scratch";
import { having, load, TABLE } from "./loading";
import { lines } from "./models";

const PASSWORD = "hunter2xyz";

/** Loads the files, and checks that the password is in nothing but the callback. */
function loadSafely(files: Files, env = {}) {
  const found: [string, string, boolean][] = [];
  const loaded = load(files, { env, onCredential: (...credential) => found.push(credential) });
  expect(JSON.stringify(loaded)).not.toMatch(new RegExp(PASSWORD, "i"));
  return { ...loaded, found };
}

test.each([
  ["KAFKA_SECRET", PASSWORD, secret("MAIN_SECRET")],
  ["KAFKA_KEY", `"$${PASSWORD}"`, secret("MAIN_KEY")],
  ["S3_ACCESS_KEY", PASSWORD, secret("MAIN_ACCESS_KEY")],
  ["GCS_SECRET", PASSWORD, secret("MAIN_HMAC_SECRET")],
  [
    "GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON",
    `{"private_key":"${PASSWORD}"}`,
    secret("MAIN_SERVICE_ACCOUNT_CREDENTIALS_JSON"),
  ],
  ["KAFKA_SCHEMA_REGISTRY_URL", `https://me:${PASSWORD}@registry`, secret("MAIN_SCHEMA_REGISTRY_URL")],
  ["KAFKA_SCHEMA_REGISTRY_URL", "${REGISTRY}", secret("MAIN_SCHEMA_REGISTRY_URL")],
  ["KAFKA_SCHEMA_REGISTRY_URL", secret("URL", `https://me:${PASSWORD}@registry`), secret("URL")],
  ["KAFKA_SCHEMA_REGISTRY_URL", secret("URL", "http://registry"), secret("URL", "http://registry")],
  ["KAFKA_SECRET", secret("MINE", PASSWORD), secret("MINE")],
  ["KAFKA_SECRET", "${FROM_ENV}", secret("FROM_ENV")],
  ["KAFKA_SECRET", "${UNSET}", secret("UNSET")],
  ["KAFKA_SECRET", `${secret("PREFIX")}${PASSWORD}`, secret("PREFIX") + secret("MAIN_SECRET")],
  ["KAFKA_BOOTSTRAP_SERVERS", secret("HOST", "localhost:9092"), secret("HOST", "localhost:9092")],
])("%s %s", (name, value, expected) => {
  const env = { FROM_ENV: PASSWORD, REGISTRY: `https://me:${PASSWORD}@registry` };
  const { connections } = loadSafely({ "main.connection": lines("TYPE kafka", `${name} ${value}`) }, env);
  expect(Object.values(connections[0]?.settings ?? {})).toEqual([expected]);
});

test("a password that passes through an include reaches only the callback", () => {
  const { connections, conversions, found } = loadSafely({
    "d.datasource":
      TABLE + lines(`INCLUDE k.incl "PASS=${PASSWORD}"`, "KAFKA_TOPIC t", "KAFKA_GROUP_ID g", `# was ${PASSWORD}`),
    "k.incl": lines("KAFKA_CONNECTION_NAME main", "KAFKA_SECRET $PASS", `# KAFKA_KEY old-${PASSWORD.toUpperCase()}`),
  });
  expect(connections[0]?.settings).toEqual({ KAFKA_SECRET: secret("MAIN_SECRET") });
  expect(conversions).toContainEqual(expect.stringMatching(/^k.incl:2: .*became the secret MAIN_SECRET/));
  expect(found).toEqual([["MAIN_SECRET", PASSWORD, false]]);
});

test("two passwords for one connection are a problem that shows neither", () => {
  const table = (password: string) =>
    TABLE + lines("KAFKA_CONNECTION_NAME c", `KAFKA_SECRET ${password}`, "KAFKA_TOPIC t", "KAFKA_GROUP_ID g");
  const { problems } = loadSafely({ "a.datasource": table(PASSWORD), "b.datasource": table(`${PASSWORD}2`) });
  expect(problems).toEqual([having("differs from another value for the secret C_SECRET")]);
});

test("a misspelt setting after a description does not carry its password along", () => {
  const { problems } = loadSafely({
    "c.connection": lines("TYPE kafka", "DESCRIPTION >", "    Main", `KAFKA_PASSWORD ${PASSWORD}`),
  });
  expect(problems).toEqual([having("c.connection:4")]);
});

test.each([
  [
    `postgresql('h:5432', 'db', 't', 'me', '${PASSWORD}') -- {{`,
    `postgresql('h:5432', 'db', 't', 'me', ${secret("P_POSTGRESQL_PASSWORD")}) -- {{!`,
  ],
  [
    `s3('s3://b/f', 'AKIA', '${PASSWORD}', 'CSV')`,
    `s3('s3://b/f', ${secret("P_S3_KEY")}, ${secret("P_S3_SECRET")}, 'CSV')`,
  ],
  [`url('https://me:${PASSWORD}@h/f')`, `url(${secret("P_URL_ADDRESS")})`],
  [
    `url('h', headers('Authorization'='${PASSWORD}'))`,
    `url('h', headers('Authorization'=${secret("P_HEADERS_PASSWORD")}))`,
  ],
  ["s3('s3://b/f', 'CSV', 'a String')", "s3('s3://b/f', 'CSV', 'a String')"],
])("FROM %s", (from, expected) => {
  const { pipes } = loadSafely({ "p.pipe": lines("NODE n", "SQL >", `    SELECT * FROM ${from}`, "TYPE endpoint") });
  expect(pipes[0]?.nodes).toEqual([{ name: "n", sql: `SELECT * FROM ${expected}`, template: from !== expected }]);
});

const TOKEN = `p.eyJ1IjogImFiYyJ9.${PASSWORD}`;

test.each([
  [`remoteSecure('h', 'db.t', 'me', '${PASSWORD}')`, "P_REMOTE_SECURE_PASSWORD"],
  [`remote('h', db, t, 'me', '${PASSWORD}')`, "P_REMOTE_PASSWORD"],
  [`azureBlobStorage('https://a', 'c', 'b', 'me', '${PASSWORD}')`, "P_AZURE_BLOB_STORAGE_KEY"],
  [`azureBlobStorage('AccountName=a;AccountKey=${PASSWORD}==', 'c', 'b')`, "P_CREDENTIAL"],
  [`s3('s3://b/f', 'AKIA', 'key', '${PASSWORD}', 'CSV')`, "P_S3_SESSION_TOKEN"],
  [`url('https://h/f?a=1&api_key=${PASSWORD}')`, "P_CREDENTIAL"],
  [`url(concat('https://h/f?token=', '${TOKEN}'))`, "P_CREDENTIAL"],
  [`t WHERE decrypt('aes-256-ecb', a, '${PASSWORD}') = 'x'`, "P_DECRYPT_KEY"],
])("the credential in %s becomes a secret", (from, name) => {
  const { pipes } = loadSafely({ "p.pipe": lines("NODE n", "SQL >", `    SELECT * FROM ${from}`, "TYPE endpoint") });
  expect(pipes[0]?.nodes[0]?.sql).toContain(secret(name));
});

test.each([
  `-- FROM postgresql('h', 'db', 't', 'me', '${PASSWORD}')`,
  `/* try https://h/v0/pipes/p.json?token=${TOKEN} */`,
  `-- password: ${PASSWORD}`,
])("the SQL comment %s is left out, and the others stay", (comment) => {
  const kept = "SELECT 1 -- password: whatever the user typed";
  const { pipes, conversions } = loadSafely({
    "p.pipe": lines("NODE n", "SQL >", `    ${kept}`, `    ${comment}`, "TYPE endpoint"),
  });
  expect(pipes[0]?.nodes[0]).toMatchObject({ sql: having(`${kept}\n/* A comment that held`), template: false });
  expect(conversions).toEqual([expect.stringMatching(/^p.pipe:4: .*comment/)]);
});

test("a description keeps its words and its placeholders, and loses its credentials", () => {
  const { pipes } = loadSafely({
    "p.pipe": lines(
      "DESCRIPTION >",
      `    See https://h/p.json?token=${TOKEN} or https://h/p.json?token=YOUR_TOKEN`,
      "NODE n",
      `DESCRIPTION From postgres://me:${PASSWORD}@h/db`,
      "SQL >",
      "    SELECT 1",
      "TYPE endpoint",
    ),
  });
  expect(pipes[0]?.description).toBe("See https://h/p.json?token=*** or https://h/p.json?token=YOUR_TOKEN");
  expect(pipes[0]?.nodes[0]?.description).toBe("From postgres://me:***@h/db");
});
