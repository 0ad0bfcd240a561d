const { rmSync } = require("node:fs");

module.exports = function globalTeardown() {
  rmSync(process.env.TEST_SCRATCH, { recursive: true, force: true, maxRetries: 3 });
};
