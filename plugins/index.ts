import type { PluginDefinition } from "runsheet/kit";
import assert from "./assert/index.ts";
import attach from "./attach/index.ts";
import boundaries from "./boundaries/index.ts";
import browser from "./browser/index.ts";
import call from "./call/index.ts";
import exec from "./exec/index.ts";
import explore from "./explore/index.ts";
import fake from "./fake/index.ts";
import fs from "./fs/index.ts";
import grpc from "./grpc/index.ts";
import http from "./http/index.ts";
import importer from "./import/index.ts";
import log from "./log/index.ts";
import mail from "./mail/index.ts";
import mock from "./mock/index.ts";
import mqtt from "./mqtt/index.ts";
import openapi from "./openapi/index.ts";
import postman from "./postman/index.ts";
import process from "./process/index.ts";
import receive from "./receive/index.ts";
import record from "./record/index.ts";
import redis from "./redis/index.ts";
import snapshot from "./snapshot/index.ts";
import sql from "./sql/index.ts";
import sse from "./sse/index.ts";
import value from "./value/index.ts";
import wait from "./wait/index.ts";
import ws from "./ws/index.ts";

export const builtInPlugins: readonly PluginDefinition[] = [
  value,
  assert,
  call,
  wait,
  log,
  attach,
  fake,
  exec,
  process,
  fs,
  http,
  mock,
  browser,
  record,
  openapi,
  snapshot,
  receive,
  ws,
  sse,
  grpc,
  sql,
  redis,
  mqtt,
  mail,
  postman,
  importer,
  boundaries,
  explore,
];
