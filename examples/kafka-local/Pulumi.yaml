name: kafka-local
description: A local Kafka broker that feeds the local Tinybird server
runtime: nodejs
main: index.ts
