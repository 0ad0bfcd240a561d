// Wall time of the real Pulumi CLI with a file backend: a Project on the local server, beside as many dynamic resources
// that do nothing. One resource in five is a datasource and the rest are endpoints, with datafiles of about 2.5 KB. Both
// programs are JavaScript, so neither pays for the TypeScript compiler. The change is to one endpoint's SQL.
import { readFileSync } from "node:fs";
import { elapsed } from "./measure.mjs";
import { support } from "./support.mjs";

const { startProxy } = support("fault-proxy");
const { startServer } = support("local-server");
const { mustSucceed } = support("process");
const { createStack } = support("pulumi");

const LATENCY_MS = 50;
const FIRST_UP_RUNS = 3;
const BESIDE = "empty dynamic resources";
const PROGRAMS = readFileSync(new URL("pulumi-programs.cjs", import.meta.url), "utf8");

/** One of the two programs in a stack of its own. Its commands resolve to their milliseconds. */
async function createSide(kind, count, workspace) {
  const program = (revision) => `require("./programs.cjs").${kind}(${JSON.stringify({ count, revision })});`;
  const stack = await createStack({ program: program(0), files: { "programs.cjs": PROGRAMS }, workspace });
  let revision = 0;
  return {
    change: () => stack.setProgram(program(++revision)),
    preview: (...flags) => elapsed(async () => mustSucceed(await stack.preview(...flags))),
    up: () => elapsed(async () => mustSucceed(await stack.up())),
    remove: () => stack.remove(),
  };
}

async function firstUp({ server, sides }, kind, count) {
  const workspace = kind === "ours" ? await server.newWorkspace() : undefined;
  const proxy = workspace && (await startProxy(server.url));
  const side = await createSide(kind, count, workspace && { url: proxy.url, token: workspace.token });
  sides.push({ ...side, kind, count, proxy });
  return side.up();
}

/** The sides that the latest first `up` of this size left deployed. */
function deployed({ sides }, count) {
  return ["ours", "empty"].map((kind) => sides.findLast((side) => side.kind === kind && side.count === count));
}

async function previewRows(context, count) {
  const [ours, empty] = deployed(context, count);
  const row = (what, ...flags) =>
    context.compare({
      name: `\`pulumi preview\`, ${what}, ${count} resources`,
      beside: BESIDE,
      atMost: 1.25,
      ours: () => ours.preview(...flags),
      theirs: () => empty.preview(...flags),
    });
  const unchanged = await row("no change", "--expect-no-changes");
  ours.change();
  empty.change();
  return [unchanged, await row("one change")];
}

async function countRequests(context, count) {
  const [ours] = deployed(context, count);
  ours.proxy.log.length = 0;
  await ours.preview("--expect-no-changes");
  return ours.proxy.log.length;
}

async function requestsRow(context, small, large) {
  const [theirs, ours] = [await countRequests(context, small), await countRequests(context, large)];
  const name = `Requests in a no-change \`preview\`, ${large} resources`;
  return { name, beside: `${small} resources`, unit: "requests", ours, theirs, ratio: ours / theirs, atMost: 1 };
}

async function oneChangeRow(context, count) {
  const [ours, empty] = deployed(context, count);
  const deployments = new Set();
  const changeAndUp = (side) => {
    side.change();
    return side.up();
  };
  ours.proxy.delayMs = LATENCY_MS;
  const row = await context.compare({
    name: `\`pulumi up\`, one change among ${count}, ${LATENCY_MS} ms added to each request`,
    beside: BESIDE,
    atMost: 1.5,
    theirs: () => changeAndUp(empty),
    async ours() {
      ours.proxy.log.length = 0;
      const ms = await changeAndUp(ours);
      deployments.add(ours.proxy.log.filter(({ path, query }) => path === "/v1/deploy" && !query.check).length);
      return ms;
    },
  });
  return { ...row, note: `${[...deployments].join(" or ")} deployment, ${ours.proxy.log.length} requests` };
}

export default async function benchmark({ compare, quick }) {
  const [small, large] = quick ? [5, 15] : [50, 500];
  const context = { compare, server: await startServer(), sides: [] };
  try {
    await firstUp(context, "ours", small);
    await firstUp(context, "empty", small);
    const first = await compare({
      name: `First \`pulumi up\`, ${large} resources`,
      beside: BESIDE,
      atMost: 2,
      runs: FIRST_UP_RUNS,
      warmups: 0,
      ours: () => firstUp(context, "ours", large),
      theirs: () => firstUp(context, "empty", large),
    });
    const requests = await requestsRow(context, small, large);
    const previews = [...(await previewRows(context, small)), ...(await previewRows(context, large))];
    return [...previews, first, await oneChangeRow(context, large), requests];
  } finally {
    await Promise.all(context.sides.flatMap((side) => [side.remove(), side.proxy?.close()]));
    await context.server.stop();
  }
}
