// Deploys the web analytics project with the real Pulumi CLI, loads it, and changes its schema under the rows.
import colors from "picocolors";
import { exampleModule, runScript, startLocalStack } from "./lib/local-stack.mjs";

const NEXT_STEPS = `
The same program deploys to Tinybird Cloud with a workspace admin token and your region's host:

  export PATH="$(npm run -s setup:pulumi | tail -n 1):$PATH"
  npm run build
  pulumi login --local    # unless you are logged in to Pulumi already
  pulumi stack init prod
  pulumi config set tinybird:host https://api.us-east.tinybird.co
  pulumi config set --secret tinybird:token
  pulumi up

To see this project behind a tracked page and a dashboard: npm run example:web-analytics`;

let steps = 0;
function step(title, ...notes) {
  console.log(["", colors.bold(colors.cyan(`${++steps}. ${title}`)), ...notes].join("\n"));
}

const announce = (command) => console.log(colors.bold(`\n$ ${command}`));
const count = (value) => value.toLocaleString("en-US");

await runScript(async () => {
  step("Start a local Tinybird-compatible server and a Pulumi stack", "Both are temporary, and need no account.");
  const stack = await startLocalStack("local-demo");
  console.log(`The server is at ${stack.server.url}.`);
  const pulumi = (command, options) => {
    announce(`pulumi ${command}`);
    return stack.pulumi([...command.split(" "), "--suppress-progress"], options);
  };

  step("Deploy examples/web-analytics", "Its datasources, views, endpoints and tokens go out as one deployment.");
  await pulumi("up --yes --skip-preview");

  step("Ingest and query through the typed client", "It uses the tokens that the stack has just made.");
  const { connect, loadSampleTraffic, summarize } = exampleModule("reports");
  const clients = connect({ ...(await stack.outputs()), adminToken: stack.server.token });
  announce('client.events.ingestBatch(sampleTraffic("acme", 500))');
  console.log(await loadSampleTraffic(clients, "acme", 500));
  const before = await summarize(clients);
  announce('client.topPages.query({ tenant_id: "acme", date_from, date_to, limit: 5 })');
  console.table(before.topPages);

  step(
    "Preview a changed schema (examples/web-analytics/analytics/evolved.ts)",
    "session_id becomes a UUID, version is renamed, and country is added.",
    "This preview is meant to fail: it reads the stored rows, and finds some that the change would break.",
  );
  await pulumi("preview --config schema=draft", { expectedCode: 1 });

  step("Say what becomes of those rows with .migrate(), and preview again");
  await pulumi("preview --config schema=evolved");

  step("Apply it");
  await pulumi("up --yes --skip-preview --config schema=evolved");

  step("Check the rows");
  const after = await summarize(clients);
  const sql = "SELECT session_id, tracker_version, country FROM analytics_events ORDER BY timestamp LIMIT 3";
  announce(`client.sql("${sql}")`);
  console.table((await clients.admin.sql(sql)).data);
  console.log(`Before: ${count(before.events)} events in ${count(before.sessions)} sessions.`);
  console.log(`After:  ${count(after.events)} events in ${count(after.sessions)} sessions.`);
  if (JSON.stringify(after) !== JSON.stringify(before)) throw new Error("The migration changed the figures.");
  console.log(colors.green("Every row is still there, and top_pages gives the same answer."));
  console.log(NEXT_STEPS);
});
