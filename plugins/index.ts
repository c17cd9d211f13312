import type { PluginDefinition } from "runsheet";
import assert from "./assert/index.ts";
import attach from "./attach/index.ts";
import browser from "./browser/index.ts";
import call from "./call/index.ts";
import exec from "./exec/index.ts";
import fake from "./fake/index.ts";
import fs from "./fs/index.ts";
import http from "./http/index.ts";
import log from "./log/index.ts";
import mock from "./mock/index.ts";
import openapi from "./openapi/index.ts";
import process from "./process/index.ts";
import record from "./record/index.ts";
import value from "./value/index.ts";
import wait from "./wait/index.ts";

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
];
