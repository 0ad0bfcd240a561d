import { FAULTS, Rewrites } from "../pulumi/fault-cases";
import { expectSettled } from "../pulumi/programs";
import { useServer } from "../pulumi/workspaces";

const bench = useServer();

test.each(FAULTS)(
  "%s, at each request of an up that rewrites a table",
  async (fault) => {
    const rewrites = await Rewrites.start(bench);
    await rewrites.rehearse();
    const requests = await rewrites.rehearse();
    expect(requests).toContain("POST /v1/deploy");

    let tried = 0;
    for (const [index, shape] of requests.entries()) {
      const nth = requests.slice(0, index + 1).filter((earlier) => earlier === shape).length;
      const came = await rewrites.disturb(fault, shape, nth);
      // Only the number of polls differs from run to run.
      if (came) tried++;
      else expect(shape).toBe("GET /v1/deployments/:id");
      await rewrites.expectConverged().catch((error: Error) => {
        throw new Error(`After ${fault} at ${shape} #${nth}: ${error.message}`);
      });
    }
    await expectSettled(rewrites.setting.stack);
    process.stdout.write(`${fault}: converged after a fault at each of ${tried} requests\n`);
  },
  3_600_000,
);
