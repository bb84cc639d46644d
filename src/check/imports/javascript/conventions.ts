import { isBuiltin } from "node:module";
import type { Conventions } from "../language.js";

export const JAVASCRIPT_CONVENTIONS: Conventions = {
  manifests: ["package.json"],
  nonProductFiles: [
    ["**/*.min.js", /\.min\.js$/],
    ["**/*.mdx", /\.mdx$/],
  ],
  buildScripts: /^gulpfile\./i,
  isThirdParty: (name) => !isBuiltin(name) && !/^\w+:/.test(name),
  suggestsNoCycles: true,
  runtime: { name: "Node", scheme: "node", isBuiltin },
  knownPackages: {
    database:
      "pg postgres mysql mysql2 sqlite3 better-sqlite3 node:sqlite mongodb mongoose redis ioredis knex kysely " +
      "typeorm sequelize drizzle-orm @prisma/client",
    web: "express fastify koa hono @hapi/hapi @trpc/server @apollo/server",
    ui: "react react-dom vue svelte solid-js electron ink blessed",
    http: "axios got ky undici node-fetch superagent",
    rpc: "@grpc/grpc-js",
    services:
      "openai @anthropic-ai/sdk stripe aws-sdk @aws-sdk/* @google-cloud/* @octokit/* kafkajs amqplib nodemailer",
    arguments: "commander yargs meow cac @oclif/core",
    processes: "node:child_process execa",
  },
};
