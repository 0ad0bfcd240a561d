// Deploys the web analytics project to a local server, loads sample traffic, and serves its site and its dashboard.
import { parseArgs } from "node:util";
import { exampleModule, onExit, runScript, startLocalStack } from "./lib/local-stack.mjs";

await runScript(async () => {
  const { port } = parseArgs({ options: { port: { type: "string", default: "0" } } }).values;
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error(`--port takes a port number, not "${port}".`);

  const stack = await startLocalStack("local-example");
  await stack.pulumi(["up", "--yes", "--skip-preview", "--suppress-progress"]);
  const settings = { ...(await stack.outputs()), adminToken: stack.server.token };

  const { connect, loadSampleTraffic } = exampleModule("reports");
  await loadSampleTraffic(connect(settings), "acme", 500);
  await loadSampleTraffic(connect(settings), "globex", 120);

  const site = await exampleModule("server").startSite({ ...settings, port: Number(port) });
  onExit(() => site.close().closeAllConnections());
  const url = `http://localhost:${site.address().port}`;
  console.log(`Tracked site: ${url}/\nDashboard:    ${url}/dashboard\nPress Ctrl-C to stop.`);
  await new Promise(() => undefined);
});
