import assert from "node:assert/strict";
import { test } from "node:test";
import { programPath, skipWithout } from "../support/programs.ts";
import { freePort, loopbackCertificate, PASSWORD, startMosquitto, startRedis } from "../support/servers.ts";
import { expectSuite, killSoon } from "./support.ts";

const certificate = await loopbackCertificate();
const files = { "scenarios/_ca.pem": certificate.cert };
const ROUNDS = `[${Array.from({ length: 10 }, (_each, index) => index)}]`;

test("Redis", { skip: skipWithout("redis-server", "redis-cli") }, async (t) => {
  const redis = await startRedis(t, certificate);
  const cli = `${programPath("redis-cli")}, --no-auth-warning, -p, "${redis.port}", -a, "${PASSWORD}"`;
  const run = await expectSuite(
    `
    scenario: replies keep their types
    steps:
      - { redis.command: [SET, price, 1.10], expect: OK }
      - { exec: [${cli}, GET, price], expect: { stdout: "1.10\\n" } }
      - { redis.command: [get, price], expect: "1.10" }
      - { redis.command: [GET, nothing], expect: { $eq: null } }
      - { redis.command: [INCRBY, big, 9007199254740993], expect: 9007199254740993 }
      - { redis.command: [HSET, user, name, Zoë Lee, tags, [a, 1]], expect: 2 }
      - { redis.command: [hgetall, user], expect: { name: Zoë Lee, tags: '["a",1]' } }
      - { redis.command: [EVAL, "return {1, 'a', {'\\\\255'}}", 0], as: mixed }
      - assert: ["mixed[0] == 1", "(mixed[2][0] | base64) == '/w=='"]
      - { redis.command: { url: "${redis.tlsUrl}", ca: _ca.pem, command: [PING] }, expect: PONG }
    ---
    scenario: a case has one connection
    steps:
      - { redis.command: [SELECT, 3], defer: [{ redis.command: [DEL, n], expect: 1 }] }
      - redis.command: [MULTI]
      - { redis.command: [INCR, n], expect: QUEUED }
      - { redis.command: [EXEC], expect: [1] }
      - { redis.command: { url: "${redis.url}/3", command: [GET, n] }, expect: "1" }
    ---
    scenario: cleanup from before MULTI is not merely queued
    steps:
      - { redis.command: [SET, left, 1], expect: OK, defer: [{ redis.command: [DEL, left], expect: 1 }] }
      - redis.command: [MULTI]
    ---
    scenario: nothing is lost after subscribing, in round {{ round }}
    matrix: { round: ${ROUNDS} }
    steps:
      - { redis.command: [EXISTS, price], expect: 1 }
      - { redis.subscribe: "orders.{{ round }}", as: first }
      - redis.subscribe: { pattern: orders.* }
      - redis.command: [PUBLISH, "orders.{{ round }}", { id: 7 }]
      - receive:
        expect: { channel: "orders.{{ round }}", pattern: orders.*, body: { id: 7 } }
      - { receive: { from: "{{ first }}" }, expect: { pattern: null, body: { id: 7 } } }
      - receive: { from: "{{ first }}", none_for: 5ms }
    `,
    [
      [
        "{ redis.command: [LPUSH, price, 1] }",
        "error: Redis at 127.0.0.1:PORT answered with an error: WRONGTYPE Operation against a key holding the wrong kind of value",
      ],
      [
        `{ redis.subscribe: "{{ 'orders.*' }}" }`,
        "mistake: a channel's name has no wildcards, so this would hear no other channel",
      ],
      ["{ redis.subscribe: { pattern: 'a\\*' } }, { receive: { none_for: 1ms, where: { channel: a* } } }", "passed"],
      [
        "{ redis.subscribe: orders }, { receive: { none_for: 1ms, where: { channel: ordres } } }",
        "mistake: no message from the subscription to orders can have this channel",
      ],
      [
        "{ redis.subscribe: { pattern: a.* } }, { receive: { none_for: 1ms, where: { channel: a.* } } }",
        'mistake: "where" reads no wildcards, so no channel fits "a.*"',
      ],
      [
        "{ redis.command: [MULTI] }, { redis.command: [INCR, price] }, { redis.command: [EXEC] }",
        "error: Redis at 127.0.0.1:PORT answered with an error: ERR value is not an integer or out of range",
      ],
      [
        `{ redis.command: { url: "${redis.url}/99", command: [PING] } }`,
        "error: Redis at 127.0.0.1:PORT answered with an error: ERR DB index is out of range",
      ],
      [
        `{ redis.command: { url: "redis://:wr0ng-one@127.0.0.1:${redis.port}", command: [PING] }, expect_error: { code: REDIS_AUTH } }`,
        "passed",
      ],
      [
        `{ redis.subscribe: { url: "redis://127.0.0.1:${redis.port}", channel: a }, expect_error: { code: REDIS_AUTH } }`,
        "passed",
      ],
      [`{ redis.command: { url: "${redis.tlsUrl}", command: [PING] }, expect_error: { code: REDIS_TLS } }`, "passed"],
      [
        `{ redis.command: { url: "redis://127.0.0.1:${await freePort()}", command: [PING] } }`,
        "error: Redis at 127.0.0.1:PORT refused the connection",
      ],
      [
        "{ redis.command: { command: [BLPOP, a, 0], timeout: 300ms }, expect_error: { code: REDIS_TIMEOUT } }, { redis.command: [PING], expect: PONG }",
        "passed",
      ],
      [
        "{ redis.command: [CONFIG, GET, requirepass], expect: [] }",
        'check: expected 0 items, got 2: ["requirepass","[redacted]"]',
      ],
      [
        `{ redis.subscribe: a }, { redis.command: [PING] }, ${killSoon(redis)}, { redis.command: [BLPOP, a, 0], expect_error: { code: REDIS_RESET } }, { receive: }`,
        "error: the subscription to a broke off (Redis at 127.0.0.1:PORT closed the connection), and no message had come",
      ],
    ],
    { files, config: `[plugins.redis]\nurl = "${redis.url}"` },
  );
  assert.doesNotMatch(run.output, /Pa55|wr0ng/);
});

test("MQTT", { skip: skipWithout("mosquitto") }, async (t) => {
  const broker = await startMosquitto(t, certificate);
  const run = await expectSuite(
    `
    scenario: nothing is lost or out of order at quality {{ qos }}, in version {{ version }}
    matrix: { qos: [0, 1, 2], version: [5, 3.1.1] }
    steps:
      - { mqtt.subscribe: { topic: [shop/+/orders, other], qos: 2, version: "{{ version }}" }, as: first }
      - mqtt.subscribe: shop/#
      - for_each: [1, 2, 3]
        mqtt.publish: { topic: shop/north/orders, json: { id: "{{ item }}" }, qos: "{{ qos }}", version: "{{ version }}" }
      - receive: { from: "{{ first }}", count: 3 }
        expect: [{ topic: shop/north/orders, qos: "{{ qos }}", retain: false, body: { id: 1 } }, { body: { id: 2 } }, { body: { id: 3 } }]
      - receive: { count: 3 }
      - receive: { none_for: 5ms }
    ---
    scenario: a retained message, over TLS and WebSocket
    steps:
      - mqtt.publish: { url: "${broker.tlsUrl}", ca: _ca.pem, topic: lamp, bytes: [255], retain: true }
      - mqtt.subscribe: { url: "${broker.wsUrl}", topic: lamp }
      - { receive: , as: lamp, expect: { retain: true } }
      - assert: "(lamp.body | base64) == '/w=='"
    `,
    [
      ...[
        ["[a, b]", "c", "mistake: no message from the subscription to a, b can have this topic"],
        ["[a, b]", "b", "passed"],
        ["a/+/b", "a/+/b", 'mistake: "where" reads no wildcards, so no topic fits "a/+/b"'],
        ["a/+/b", "a/1/b", "passed"],
        ["a/+/b", "{ $ends_with: /b }", "passed"],
        ["a/+/b", "{ $regex: '^a/[^/]+/b$' }", "passed"],
      ].map(([topics, wanted, outcome]) => [
        `{ mqtt.subscribe: { topic: ${topics} } }, { receive: { none_for: 1ms, where: { topic: ${wanted} } } }`,
        outcome,
      ]),
      [
        "{ mqtt.publish: { topic: forbidden, text: a, version: 5 } }",
        "error: the MQTT broker at 127.0.0.1:PORT did not accept the message (Publish error: Not authorized)",
      ],
      [
        `{ mqtt.subscribe: { url: "mqtt://app:wr0ng-one@127.0.0.1:${broker.port}", topic: a }, expect_error: { code: MQTT_AUTH } }`,
        "passed",
      ],
      [`{ mqtt.subscribe: { url: "${broker.tlsUrl}", topic: a }, expect_error: { code: MQTT_TLS } }`, "passed"],
      [
        `{ mqtt.publish: { url: "mqtt://127.0.0.1:${await freePort()}", topic: a, text: a } }`,
        "error: the MQTT broker at 127.0.0.1:PORT refused the connection",
      ],
      [
        `{ mqtt.subscribe: a }, ${killSoon(broker)}, { receive: { timeout: 0s } }`,
        "error: the subscription to a broke off (the MQTT broker at 127.0.0.1:PORT closed the connection), and no message had come",
      ],
    ],
    { files, config: `[plugins.mqtt]\nurl = "${broker.url}"` },
  );
  assert.doesNotMatch(run.output, /Pa55|wr0ng/);
});
