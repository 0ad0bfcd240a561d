// Runs a one-node Apache Kafka broker on 127.0.0.1 until it is interrupted. Its data goes with it.
//
//   node scripts/kafka-broker.mjs [--port 9092] [--user app] [--password app-secret] [--json]
//
// The user can sign in with SASL PLAIN or SCRAM. `--port 0` takes any free port. `--json` prints the addresses as JSON.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { root } from "./lib/paths.mjs";

const HOST = "127.0.0.1";
const READY_TIMEOUT_MS = 180_000;
const JAVA_OPTIONS = ["-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"];

const { values: options } = parseArgs({
  options: {
    port: { type: "string", default: "9092" },
    user: { type: "string", default: "app" },
    password: { type: "string", default: "app-secret" },
    json: { type: "boolean", default: false },
  },
});

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Holds all the ports at once, so that they differ. 0 stands for any. */
async function freePorts(wanted) {
  const servers = wanted.map((port) => createServer().listen(port, HOST));
  await Promise.all(servers.map((server) => once(server, "listening"))).catch((error) =>
    fail(`${error.message}. Choose another port with --port.`),
  );
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** A self-signed certificate for the TLS listener, as PEM. */
function createCertificate(keystore, password) {
  const store = ["-keystore", keystore, "-storepass", password, "-alias", "broker"];
  const subject = ["-dname", "CN=localhost", "-ext", `SAN=dns:localhost,ip:${HOST}`];
  execFileSync("keytool", ["-genkeypair", "-keyalg", "EC", ...subject, ...store], { stdio: "pipe" });
  return execFileSync("keytool", ["-exportcert", "-rfc", ...store], { encoding: "utf8" }).replaceAll("\r", "");
}

function properties({ folder, ports, keystore, keystorePassword }) {
  const names = ["SASL_PLAINTEXT", "SASL_SSL", "PLAINTEXT", "CONTROLLER"];
  const listeners = names.map((name, index) => `${name}://${HOST}:${ports[index]}`);
  const security = "org.apache.kafka.common.security";
  const logins = ["sasl_plaintext", "sasl_ssl"].flatMap((listener) => [
    `listener.name.${listener}.plain.sasl.jaas.config=${security}.plain.PlainLoginModule required user_${options.user}="${options.password}";`,
    `listener.name.${listener}.scram-sha-256.sasl.jaas.config=${security}.scram.ScramLoginModule required;`,
    `listener.name.${listener}.scram-sha-512.sasl.jaas.config=${security}.scram.ScramLoginModule required;`,
  ]);
  return `
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@${HOST}:${ports[3]}
controller.listener.names=CONTROLLER
inter.broker.listener.name=PLAINTEXT
listeners=${listeners}
advertised.listeners=${listeners.slice(0, 3)}
listener.security.protocol.map=${names.map((name) => `${name}:${name.replace("CONTROLLER", "PLAINTEXT")}`)}
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
${logins.join("\n")}
ssl.keystore.type=PKCS12
ssl.keystore.location=${keystore}
ssl.keystore.password=${keystorePassword}
log.dirs=${join(folder, "data")}
auto.create.topics.enable=false
group.initial.rebalance.delay.ms=0
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
`;
}

async function waitForPort(port) {
  for (const deadline = Date.now() + READY_TIMEOUT_MS; Date.now() < deadline; await sleep(250)) {
    const socket = connect(port, HOST);
    const open = await once(socket, "connect").then(Boolean, () => false);
    socket.destroy();
    if (open) return;
  }
  fail("The broker did not start in time.");
}

if (!/^[\w-]+$/.test(options.user) || !/^[\w.-]+$/.test(options.password)) {
  fail("The user and the password may hold letters, digits, - and _.");
}
const setup = [join(root, "scripts", "setup-kafka.mjs")];
const jars = execFileSync(process.execPath, setup, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
const java = [...JAVA_OPTIONS, "-cp", join(jars, "*")];
const ports = await freePorts([Number(options.port), 0, 0, 0]);

const folder = mkdtempSync(join(tmpdir(), "kafka-broker-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(0));

const [keystore, keystorePassword] = [join(folder, "broker.p12"), randomBytes(12).toString("hex")];
const caPem = createCertificate(keystore, keystorePassword);
const config = join(folder, "server.properties");
writeFileSync(config, properties({ folder, ports, keystore, keystorePassword }));
const scram = [256, 512].flatMap((bits) => [
  "--add-scram",
  `SCRAM-SHA-${bits}=[name=${options.user},password=${options.password}]`,
]);
const format = ["format", "-t", `A${randomBytes(15).toString("base64url")}A`, "-c", config, ...scram];
execFileSync("java", [...java, "kafka.tools.StorageTool", ...format], { stdio: "pipe" });

const broker = spawn("java", [...java, "kafka.Kafka", config], { stdio: ["ignore", "pipe", "pipe"] });
process.prependListener("exit", () => broker.kill("SIGKILL"));
let log = "";
for (const stream of [broker.stdout, broker.stderr]) stream.on("data", (text) => (log = (log + text).slice(-8000)));
broker.on("exit", (code) => fail(`The broker ended with code ${code}.\n${log}`));
for (const port of ports) await waitForPort(port);

const [sasl, tls, plaintext] = ports.map((port) => `${HOST}:${port}`);
if (options.json) console.log(JSON.stringify({ sasl, tls, plaintext, caPem, java }));
else console.log(`Kafka is ready on ${sasl} (SASL_PLAINTEXT, user "${options.user}"). Press Ctrl+C to stop it.`);
