import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { COUNTED, events, forward, landing, table } from "../local/datafiles";
import { startServer, type ProjectFiles, type Workspace } from "../support/local-server";
import { scratchFolder } from "../support/scratch";

const KILLS = 40;
const BATCH = 10;

/** Each differs from the one before by a rewrite, an ALTER or a rebuild. */
const VERSIONS: ProjectFiles[] = [
  { "events.datasource": landing(["id UInt64", "user String"], forward("SELECT id, user")) },
  { "events.datasource": landing(["id UInt64", "user String", "extra UInt8 DEFAULT 1"]) },
  { "events.datasource": landing(["id UInt64", "user String"]) },
  {
    "events.datasource": landing(["id UInt32", "user String"], forward("SELECT id, user")),
    "totals.datasource": table(["user String", "n UInt64"], 'ENGINE "SummingMergeTree"', forward("SELECT *")),
  },
].map((change) => ({ ...COUNTED, ...change }));

async function settle(workspace: Workspace): Promise<void> {
  while ((await workspace.deployments()).length > 1) await sleep(20);
}

test(`acknowledged rows and the live deployment survive ${KILLS} kills amid ingestion and migrations`, async () => {
  const dir = scratchFolder();
  let server = await startServer({ dir });
  const acknowledged: number[] = [];
  let next = 0;
  let lastLive = 0;
  try {
    await server.workspace.deploy(COUNTED);
    for (const percent of fc.sample(fc.noBias(fc.integer({ min: 0, max: 120 })), { seed: 7, numRuns: KILLS })) {
      const { workspace } = server;
      let killed = false;
      const untilKilled = async (work: () => Promise<void>) => {
        while (!killed) await work().catch((error: unknown) => (killed ? undefined : Promise.reject(error)));
      };
      const write = async () => {
        const rows = events(next, (next += BATCH));
        await workspace.ingest("events", rows);
        acknowledged.push(...rows.map(({ id }) => id));
      };
      const migrate = async () => {
        const [{ id }] = await workspace.deployments();
        lastLive = Number((await workspace.deploy(VERSIONS[(Number(id) - 1) % VERSIONS.length] ?? {})).id);
      };
      const migrateAndKill = async () => {
        // The first migration shows how long one takes here, so that the kill falls anywhere in the next.
        const started = performance.now();
        await migrate();
        const kill = sleep(((performance.now() - started) * percent) / 100).then(
          () => ((killed = true), server.kill()),
        );
        await Promise.all([untilKilled(migrate), kill]);
      };
      await Promise.all([untilKilled(write), untilKilled(write), migrateAndKill()]);

      server = await startServer({ dir });
      await settle(server.workspace);
      const history = await server.workspace.deployments({ includeDeleted: true });
      expect(history.flatMap(({ errors }) => errors)).toEqual([]);
      expect(Number(history.find(({ live }) => live).id)).toBeGreaterThanOrEqual(lastLive);
      const [{ ids, counted }] = await server.workspace.sql(
        "SELECT groupArray(id) AS ids, (SELECT sum(n) FROM totals) AS counted FROM events",
      );
      const stored = new Set(ids);
      expect({ lost: acknowledged.filter((id) => !stored.has(id)), doubled: ids.length - stored.size }).toEqual({
        lost: [],
        doubled: 0,
      });
      // A batch that was never acknowledged may have reached the table and not the view, or the other way round.
      expect(counted).toBeGreaterThanOrEqual(acknowledged.length);
      expect(counted).toBeLessThanOrEqual(next);
    }
    expect(lastLive).toBeGreaterThan(KILLS);
  } finally {
    await server.stop();
  }
}, 900_000);
