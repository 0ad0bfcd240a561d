// Fetches Apache Kafka and its dependencies with Maven into the cache, for `npm run kafka` and the Kafka tests.
// Prints the folder that holds the jars as the last line of standard output.
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fillCache, TO_STDERR } from "./lib/fill-cache.mjs";
import { cachePath, folderOnPath } from "./lib/paths.mjs";

const VERSION = "4.4.0";
const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>local</groupId>
  <artifactId>broker</artifactId>
  <version>1</version>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${VERSION}</version></dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka-tools</artifactId><version>${VERSION}</version>
      <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>
    </dependency>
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
  fillCache(folder, (work) => {
    writeFileSync(join(work, "pom.xml"), POM);
    const copy = ["--batch-mode", "--quiet", "dependency:copy-dependencies", "-DoutputDirectory=."];
    execFileSync("mvn", copy, { cwd: work, ...TO_STDERR });
  });
}
console.log(folder);
