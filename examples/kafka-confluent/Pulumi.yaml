name: kafka-confluent
description: A Confluent Cloud cluster that feeds Tinybird
runtime: nodejs
main: index.ts
