// Fetches Apache Kafka and its dependencies with Maven into the cache, for `npm run kafka` and the Kafka tests.
// Prints the folder that holds the jars as the last line of standard output.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachePath, folderOnPath } from "./lib/paths.mjs";

const VERSION = "4.4.0";
const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>local</groupId>
  <artifactId>broker</artifactId>
  <version>1</version>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${VERSION}</version></dependency>
  </dependencies>
</project>`;

const folder = cachePath(`kafka-${VERSION}`);
const missing = (existsSync(folder) ? ["java"] : ["java", "mvn"]).filter((program) => !folderOnPath(program));
if (missing.length > 0) {
  console.error(`Kafka needs Java 17 or later, and Maven to fetch it. Not on PATH: ${missing.join(", ")}.`);
  process.exit(1);
}

if (!existsSync(folder)) {
  console.error(`Fetching Apache Kafka ${VERSION} into ${folder}`);
  mkdirSync(cachePath(), { recursive: true });
  // The jars are renamed into place, so an interrupted download is never taken for a finished one.
  const work = mkdtempSync(`${folder}-`);
  try {
    writeFileSync(join(work, "pom.xml"), POM);
    const options = { cwd: work, stdio: ["ignore", process.stderr, process.stderr] };
    execFileSync("mvn", ["--batch-mode", "--quiet", "dependency:copy-dependencies", "-DoutputDirectory=jars"], options);
    renameSync(join(work, "jars"), folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
console.log(folder);
