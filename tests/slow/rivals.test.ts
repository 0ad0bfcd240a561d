import { ok, PRELUDE } from "../pulumi/programs";
import { liveNames, secretNames, useServer } from "../pulumi/workspaces";

const ROUNDS = 20;
const bench = useServer();

/** Each round adds a datasource and an endpoint. Both stacks have the same URNs, as two backends may. */
const grown = (team: string, round: number) => `${PRELUDE}
  const each = (make) => Object.fromEntries(Array.from({ length: ${round} }, (_, n) => ["k" + n, make(n)]));
  new tinybird.Project("analytics", {
    datasources: each((n) => table("${team}_table_" + n)),
    pipes: each((n) => endpoint("${team}_count_" + n, "SELECT count() AS n FROM ${team}_table_" + n)),
  });
`;

test(`two stacks that share a workspace run up at once ${ROUNDS} times, and neither loses a resource`, async () => {
  const red = await bench.setUp(grown("red", 1));
  const { workspace } = red;
  const blue = await bench.setUp(grown("blue", 1), { workspace });

  for (let round = 1; round <= ROUNDS; round++) {
    red.stack.setProgram(grown("red", round));
    blue.stack.setProgram(grown("blue", round));
    // Each first request to deploy is held until the other's has come, so every round is a real race.
    const held: (() => void)[] = [];
    for (const { proxy } of [red, blue]) {
      proxy.intercept(({ path }) => {
        if (path !== "/v1/deploy") return undefined;
        proxy.intercept();
        return { before: () => new Promise<void>((go) => held.push(go) === 2 && held.forEach((release) => release())) };
      });
    }
    await Promise.all([ok(red.stack.up()), ok(blue.stack.up())]);
    expect(held).toHaveLength(2);
    expect(await liveNames(workspace)).toHaveLength(4 * round);
    for (const team of ["red", "blue"]) await workspace.ingest(`${team}_table_0`, [{ id: round }]);
  }
  for (const team of ["red", "blue"]) {
    expect((await workspace.call("GET", `/v0/pipes/${team}_count_0.json`)).data).toEqual([{ n: ROUNDS }]);
  }
  expect(await secretNames(workspace)).toEqual([]);
}, 1_200_000);
