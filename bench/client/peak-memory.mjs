// Ingests from a generator, and reports this process's peak resident memory.
import * as sdk from "pulumi-tinybird/sdk";
import { connect, pageViews } from "./workload.mjs";

const [url, count] = process.argv.slice(2);
const { successful_rows } = await connect(sdk, url).events.ingestBatch(pageViews(Number(count)));
process.send({ rows: successful_rows, megabytes: process.resourceUsage().maxRSS / 1024 }, () => process.exit());
