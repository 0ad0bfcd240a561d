name: web-analytics
description: Web analytics on Tinybird. `npm run demo` deploys it to a local server.
runtime: nodejs
main: examples/web-analytics/index.ts
