import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { folderWith, packageRoot, start } from "../support/project.ts";

/** A copy of the build that can reach its dependencies, and none of its optional peers. */
function installWithoutPeers(dir) {
  const { dependencies } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
  for (const name of ["dist", "schema", "package.json"]) {
    cpSync(join(packageRoot, name), join(dir, "node_modules/runsheet", name), { recursive: true });
  }
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(dir, "node_modules", name)), { recursive: true });
    symlinkSync(join(packageRoot, "node_modules", name), join(dir, "node_modules", name), "junction");
  }
}

test("check names the command that installs each missing driver", async () => {
  const table = [
    ["sql.query: { url: 'postgres://127.0.0.1/a', sql: select 1 }", "pg"],
    ["sql.query: { url: 'mysql://127.0.0.1/a', sql: select 1 }", "mysql2"],
    ["sql.query: { url: 'sqlite:a.db', sql: select 1 }", "libsql"],
    ["redis.command: { url: 'redis://127.0.0.1', command: [PING] }", "ioredis"],
    ["mqtt.subscribe: { url: 'mqtt://127.0.0.1', topic: a }", "mqtt"],
    ["grpc.call: { address: '127.0.0.1:1', method: a.B/C }", "@grpc/grpc-js protobufjs"],
    ["mail.serve:", "smtp-server postal-mime"],
  ];
  const steps = [...table.map(([step]) => step), "ws.open: ws://127.0.0.1", "sse.open: http://127.0.0.1", "receive:"];
  const cwd = folderWith({
    "package.json": "{}",
    "scenarios/a.yaml": `scenario: a\nsteps:\n${steps.map((step) => `  - ${step}\n`).join("")}`,
  });
  installWithoutPeers(cwd);
  const { stdout } = await start(process.execPath, ["node_modules/runsheet/dist/cli.js", "check", "--format=json"], {
    cwd,
  }).done;
  assert.deepEqual(
    JSON.parse(stdout).diagnostics.map(({ hint }) => hint),
    table.map(([, names]) => `run: npm install --save-dev ${names}`),
  );
});
