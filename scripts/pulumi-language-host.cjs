// Stands in for `pulumi-language-nodejs` beside a Pulumi CLI that was built from its Go module, which lacks that
// program. All it does is start Pulumi's own program runner; setup-pulumi.mjs bundles and installs it.
const { spawn } = require("node:child_process");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const grpc = require("@grpc/grpc-js");
const { LanguageRuntimeService } = require("@pulumi/pulumi/proto/language_grpc_pb");
const { GetRequiredPluginsResponse, RunResponse } = require("@pulumi/pulumi/proto/language_pb");
const { PluginInfo } = require("@pulumi/pulumi/proto/plugin_pb");

/** The runner's exit code when it has already shown the user what went wrong. */
const ALREADY_REPORTED = 32;
const ORPHAN_CHECK_MS = 500;

const engineAddress = process.argv.at(-1);
const enginePid = process.ppid;
let program;

function runnerArguments(request, info) {
  const flags = {
    monitor: request.getMonitorAddress(),
    engine: engineAddress,
    organization: request.getOrganization(),
    project: request.getProject(),
    "root-directory": info.getRootDirectory(),
    stack: request.getStack(),
    pwd: info.getProgramDirectory(),
    parallel: request.getParallel(),
  };
  return [
    ...Object.entries(flags).flatMap(([name, value]) => (value ? [`--${name}=${value}`] : [])),
    ...(request.getDryrun() ? ["--dry-run"] : []),
    info.getEntryPoint(),
    ...request.getArgsList(),
  ];
}

function runnerEnvironment(request, options) {
  return {
    ...process.env,
    PULUMI_CONFIG: JSON.stringify(Object.fromEntries(request.getConfigMap().toArray())),
    PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(request.getConfigsecretkeysList()),
    ...(options.typescript === false ? {} : { PULUMI_NODEJS_TYPESCRIPT: "true" }),
    ...(options.tsconfig ? { PULUMI_NODEJS_TSCONFIG_PATH: options.tsconfig } : {}),
  };
}

function responseTo(code, signal) {
  const response = new RunResponse();
  if (code === ALREADY_REPORTED) return response.setBail(true);
  return code === 0 ? response : response.setError(`Program exited with non-zero exit code: ${code ?? signal}`);
}

function run({ request }, reply) {
  const info = request.getInfo();
  const options = info.getOptions()?.toJavaScript() ?? {};
  let runner;
  try {
    runner = createRequire(join(info.getProgramDirectory(), "index.js")).resolve("@pulumi/pulumi/cmd/run");
  } catch {
    return reply(null, new RunResponse().setError("@pulumi/pulumi is not installed here. Run `npm install`."));
  }
  const nodeArguments = options.nodeargs?.split(/\s+/).filter(Boolean) ?? [];
  program = spawn(process.execPath, [...nodeArguments, runner, ...runnerArguments(request, info)], {
    env: runnerEnvironment(request, options),
    stdio: ["ignore", "inherit", "inherit"],
  });
  program.on("error", reply).on("exit", (code, signal) => reply(null, responseTo(code, signal)));
}

const server = new grpc.Server();
server.addService(LanguageRuntimeService, {
  run,
  getPluginInfo: (_call, reply) => reply(null, new PluginInfo()),
  getRequiredPlugins: (_call, reply) => reply(null, new GetRequiredPluginsResponse()),
});
server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, port) => {
  if (error) throw error;
  console.log(port);
});

// Like Pulumi's own host, this one does not outlive an engine that was killed.
setInterval(() => {
  if (process.ppid === enginePid) return;
  program?.kill("SIGKILL");
  process.exit(1);
}, ORPHAN_CHECK_MS);
