import assert from "node:assert/strict";
import { createServer } from "node:net";
import { test } from "node:test";
import { expectSuite } from "./support.ts";

const stepsAt = (address, timeout) => ({
  SQL: [
    `sql.query: { url: "postgres://app@${address}/a", sql: select 1, timeout: ${timeout} }`,
    `sql.query: { url: "mysql://app@${address}/a", sql: select 1, timeout: ${timeout} }`,
  ],
  REDIS: [`redis.command: { url: "redis://${address}", command: [PING], timeout: ${timeout} }`],
  MQTT: [`mqtt.subscribe: { url: "mqtt://${address}", topic: a, timeout: ${timeout} }`],
  GRPC: [`grpc.call: { address: "${address}", method: a.B/C, timeout: ${timeout} }`],
  WS: [`ws.open: { url: "wss://${address}", timeout: ${timeout} }`],
  SSE: [`sse.open: { url: "http://${address}", timeout: ${timeout} }`],
});

async function listen(t, onSocket) {
  const sockets = [];
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    sockets.push(socket.on("error", () => {}));
    onSocket(socket);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `127.0.0.1:${server.address().port}`;
}

test("a server that is silent, hangs up or speaks another protocol gives a coded error, and the run ends", async (t) => {
  const silent = await listen(t, () => {});
  const rude = await listen(t, (socket) => socket.destroy());
  const foreign = await listen(t, (socket) => socket.end("220 this is another protocol\r\n"));
  const rowsFor = (address, timeout, kinds) =>
    Object.entries(stepsAt(address, timeout)).flatMap(([protocol, steps]) =>
      steps.map((step) => [
        `{ ${step}, expect_error: { code: { $in: [${kinds.map((kind) => `${protocol}_${kind}`)}] } } }`,
        "passed",
      ]),
    );
  const run = await expectSuite("scenario: none\nsteps: [assert: 'true']", [
    ...rowsFor(silent, "100ms", ["TIMEOUT"]),
    ...rowsFor(rude, "20s", ["RESET", "NETWORK"]),
    ...rowsFor(foreign, "20s", ["RESET", "NETWORK", "TLS"]),
  ]);
  assert.equal(run.code, 0, run.output);
});
