import { resolve } from "node:path";

/** The folder of real Tinybird projects that `TINYBIRD_CORPUS` names, if any. */
export const corpus = process.env.TINYBIRD_CORPUS ? resolve(process.env.TINYBIRD_CORPUS) : undefined;

/** `describe` for tests that read the corpus. Without one, `body` is not called and the suite is reported as skipped. */
export function describeCorpus(name: string, body: (folder: string) => void): void {
  describe(name, () => {
    if (corpus === undefined) test.skip("needs TINYBIRD_CORPUS", () => undefined);
    else body(corpus);
  });
}
