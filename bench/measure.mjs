const DEFAULT_RUNS = 5;

export function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  const middle = sorted.length / 2;
  return (sorted[Math.ceil(middle) - 1] + sorted[Math.floor(middle)]) / 2;
}

/** The milliseconds that `work` takes. */
export async function elapsed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

async function measure(side, run) {
  let figure;
  const ms = await elapsed(async () => (figure = await side(run)));
  return typeof figure === "number" ? figure : ms;
}

/**
 * Runs `ours` and `theirs` in turn, swapping which goes first, and returns a row with their medians and
 * `ratio` = ours / theirs. A side that resolves to a number has measured itself (rows/s, CPU, bytes); any other is
 * timed in milliseconds. Each side gets the number of the run, which is negative while warming up.
 *
 * The other options go into the row as they are: `name`, `beside`, `unit`, `note`, and the target for the ratio as
 * `atMost` or `atLeast`.
 */
export async function compare({ ours, theirs, runs = DEFAULT_RUNS, warmups = 1, ...row }) {
  const sides = { ours, theirs };
  const samples = { ours: [], theirs: [] };
  for (let run = -warmups; run < runs; run++) {
    for (const side of run % 2 === 0 ? ["ours", "theirs"] : ["theirs", "ours"]) {
      const figure = await measure(sides[side], run);
      if (run >= 0) samples[side].push(figure);
    }
  }
  const medians = { ours: median(samples.ours), theirs: median(samples.theirs) };
  return { unit: "ms", ...row, ...medians, ratio: medians.ours / medians.theirs, samples };
}
