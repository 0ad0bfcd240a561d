name: kafka-msk
description: An Amazon MSK cluster that feeds Tinybird, with IAM authentication
runtime: nodejs
main: index.ts
