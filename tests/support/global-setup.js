const { execFileSync } = require("node:child_process");
const { mkdtempSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

const CREDENTIALS = ["TINYBIRD_TOKEN", "TINYBIRD_URL", "TINYBIRD_HOST", "TB_TOKEN", "TB_HOST"];
const PROXIES = ["HTTPS_PROXY", "HTTP_PROXY", "ALL_PROXY", "NO_PROXY"].flatMap((name) => [name, name.toLowerCase()]);

/** No test may reach a developer's own workspace, or send loopback traffic through their proxy. */
function forgetTheOutside(env) {
  const proxy = env.HTTPS_PROXY || env.https_proxy;
  // The package managers that some suites run still need it.
  if (proxy) Object.assign(env, { npm_config_https_proxy: proxy, PIP_PROXY: proxy });
  for (const name of [...CREDENTIALS, ...PROXIES]) delete env[name];
}

module.exports = function globalSetup() {
  forgetTheOutside(process.env);
  // Pulumi programs, the CLI and the local server run from dist/.
  execFileSync(process.execPath, [join(__dirname, "../../scripts/build.mjs"), "--no-types"], { stdio: "inherit" });
  process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), "jest-"));
};
