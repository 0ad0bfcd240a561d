const { availableParallelism } = require("node:os");

/** Suites that need more than the checkout, or more than a few minutes, have their own npm script. */
const ownScript = ["peers", "kafka", "package", "browser", "slow", "faults"];

/** @type {import("jest").Config} */
module.exports = {
  testEnvironment: "node",
  roots: ["<rootDir>/tests"],
  testMatch: ["**/*.test.ts"],
  testPathIgnorePatterns: ownScript
    .filter((suite) => !process.argv.some((argument) => argument.includes(`tests/${suite}`)))
    .map((suite) => `<rootDir>/tests/${suite}/`),
  transform: { "^.+\\.ts$": ["ts-jest", { tsconfig: { module: "commonjs", moduleResolution: "node10" } }] },
  moduleNameMapper: {
    // A lazy `import()` has to name the compiled file.
    "^(\\.{1,2}/.*)\\.js$": "$1",
    "^pulumi-tinybird$": "<rootDir>/index.ts",
    "^pulumi-tinybird/(sdk|sdk/zod|local)$": "<rootDir>/$1/index.ts",
  },
  globalSetup: "<rootDir>/tests/support/global-setup.js",
  globalTeardown: "<rootDir>/tests/support/global-teardown.js",
  // The default of one fewer than the cores would run a two-core machine one file at a time.
  maxWorkers: Math.max(2, Math.floor(availableParallelism() / 2)),
  testTimeout: 300_000,
};
