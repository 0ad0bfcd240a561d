import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { secretReferences } from "../../sdk/schema/secret";
import { describeCorpus } from "../support/corpus";
import { startServer, type Json, type TestServer } from "../support/local-server";

const FORWARD = ["ghost", "polar", "autumn", "web-analytics-starter-kit", "org-metrics-exporter", "flagix"];

describeCorpus("real Forward projects", (corpus) => {
  let server: TestServer;
  beforeAll(async () => void (server = await startServer()));
  afterAll(() => server.stop());

  test.each(FORWARD)("%s deploys as published, and is then no change", async (project) => {
    const cwd = join(corpus, project);
    const paths = globSync("**/*.{datasource,pipe,connection}", { cwd });
    const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(cwd, path), "utf8")]));
    const workspace = await server.newWorkspace();
    for (const name of new Set(
      Object.values(files).flatMap((text) => secretReferences(text).map((secret) => secret.name)),
    )) {
      await workspace.call("POST", "/v0/variables", { form: { name, value: "unused" } });
    }

    const deployment = await workspace.deploy(files);
    expect(deployment.new_datasource_names.length + deployment.new_pipe_names.length).toBe(paths.length);
    const unchecked = deployment.feedback.filter(({ message }: Json) => /not checkable/.test(message));
    expect(
      unchecked.filter(({ message }: Json) => !/it reads (postgresql\(\)|organization\.|tinybird\.)/.test(message)),
    ).toEqual([]);
    expect((await workspace.submit(files)).json.result).toBe("no_changes");
  });
});
