name: kafka-any-broker
description: A topic on an existing Kafka cluster that feeds Tinybird, and a sink back
runtime: nodejs
main: index.ts
