// How soon the local server answers. Each run starts `pulumi-tinybird local` as a new process on a new temporary
// folder, and times it until a query has come back from `/v0/sql`. The figure is the median of the runs, after one
// that warms the file cache.
import { elapsed, median } from "./measure.mjs";
import { support } from "./support.mjs";

const TARGET_MS = 1000;

async function timeToFirstAnswer() {
  const cwd = support("scratch").scratchFolder();
  const { startCli } = support("cli");
  let server;
  try {
    return await elapsed(async () => {
      server = startCli(["local", "--port", "0"], { cwd });
      await server.waitFor("Ctrl-C");
      const [url] = /http:\S+/.exec(server.output());
      const { workspace_admin_token: token } = await (await fetch(`${url}/tokens`)).json();
      const answer = await (await fetch(`${url}/v0/sql?q=SELECT+1&token=${token}`)).text();
      if (answer.trim() !== "1") throw new Error(`The server answered: ${answer}`);
    });
  } finally {
    server?.signal("SIGTERM");
    await server?.done;
    support("scratch").removeFolder(cwd);
  }
}

export default async function ready({ quick }) {
  await timeToFirstAnswer();
  const samples = [];
  for (let run = 0; run < (quick ? 1 : 9); run++) samples.push(await timeToFirstAnswer());
  return [{ name: "Local server: start to first answer", ours: median(samples), unit: "ms", atMost: TARGET_MS }];
}
