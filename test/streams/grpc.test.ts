import assert from "node:assert/strict";
import { test } from "node:test";
import { skipWithout } from "../support/programs.ts";
import { expectDiagnostics } from "../support/scenarios.ts";
import { freePort, loopbackCertificate, startEtcd } from "../support/servers.ts";
import { PROTOS, startOrders, TOKEN } from "./grpc-server.ts";
import { expectSuite, killSoon } from "./support.ts";

const PROTO = "_protos/shop/orders.proto";

test("all four kinds of call, by .proto and by each version of reflection", async (t) => {
  const certificate = await loopbackCertificate();
  const current = await startOrders(t, { reflection: "v1" });
  const old = await startOrders(t, { reflection: "v1alpha", certificate });
  const elsewhere = await loopbackCertificate("127.0.0.2");
  const misnamed = await startOrders(t, { certificate: elsewhere });
  const bare = await startOrders(t, {});
  const login = `metadata: { authorization: Bearer ${TOKEN} }`;
  const run = await expectSuite(
    `
    scenario: every kind of field, by {{ way }}
    params:
      - { way: proto, server: { address: "${bare}", proto: ${PROTO} } }
      - { way: v1, server: { address: "${current}" } }
      - { way: v1alpha over TLS, server: { address: "${old}", ca: _ca.pem } }
    vars:
      order: { order_id: 18446744073709551615, state: PAID, price: { cents: -9007199254740993 }, sizes: [1, 2],
               stock: { north: 9007199254740993 }, cash: false, seal: AP8=, at: "2024-01-02T03:04:05.600Z" }
    steps:
      - call: { function: ./_merge.js#merge, args: ["{{ server }}", { method: shop.Orders/Echo, message: "{{ order }}", ${login} }] }
        as: args
      - grpc.call: "{{ args }}"
        as: reply
        expect: { status: OK, body: "{{ order }}", trailers: { cost-bin: AQI= } }
      - assert: [reply.body.note == '', reply.body.card is not defined]
    ---
    scenario: the server reads what was meant
    steps:
      - grpc.call: { method: Orders.Echo, message: { orderId: 9007199254740993, note: seen }, metadata: { x-v: 1.10 } }
        expect: { status: OK, metadata: { x-v: "1.10" }, body: { note: '{"order_id":"9007199254740993","note":"seen"}', price: null } }
      - grpc.call: { method: shop.Orders/Echo, message: { note: UNAVAILABLE } }
        expect: { status: UNAVAILABLE, details: as asked, body: null }
      - grpc.call: { method: shop.Orders/Echo, message: { note: gateway } }
        expect: { status: UNAVAILABLE, details: Connection dropped }
    ---
    scenario: streams as whole calls
    steps:
      - grpc.call: { method: shop.Orders/Sizes, message: { sizes: [4, 5], note: ABORTED } }
        expect: { status: ABORTED, body: [{ order_id: 4 }, { order_id: 5 }] }
      - { grpc.call: { method: shop.Orders/Count, messages: [{}, {}, {}] }, expect: { status: OK, body: { order_id: 3 } } }
      - { grpc.call: { method: shop.Orders/Chat, messages: [{ note: a }] }, expect: { status: OK, body: [{ note: a }] } }
    ---
    scenario: streams as inboxes
    steps:
      - { grpc.open: shop.Orders/Chat, as: chat }
      - grpc.open: { method: shop.Orders/Count, message: {} }
      - grpc.send: { message: {} }
      - grpc.end:
      - { receive: , expect: { body: { order_id: 2 } } }
      - grpc.send: { to: "{{ chat }}", message: { note: hello } }
      - { receive: { from: "{{ chat }}" }, expect: { body: { note: hello } } }
      - grpc.open: { method: shop.Orders/Sizes, message: { sizes: [1, 2] } }
      - { receive: { count: all }, expect: [{ body: { order_id: 1 } }, { body: { order_id: 2 } }] }
    `,
    [
      [
        "{ grpc.call: { method: shop.Orders/Echo, message: { price: { cent: 1 } } } }",
        'mistake: shop.Money has no field "cent"',
      ],
      ["{ grpc.call: shop.Order/Echo }", 'mistake: there is no service "shop.Order"'],
      ["{ grpc.call: shop.Orders/Eco }", 'mistake: shop.Orders has no method "Eco"'],
      [
        `{ grpc.call: { address: "${bare}", method: shop.Orders/Echo, ${login} } }`,
        "error: the gRPC server at 127.0.0.1:PORT offers no reflection",
      ],
      [
        "{ grpc.call: { method: shop.Orders/Echo, metadata: { authorization: null } } }",
        "error: the gRPC server at 127.0.0.1:PORT refused reflection with UNAUTHENTICATED (who are you)",
      ],
      [
        `{ grpc.call: { address: "grpcs://${old}", method: shop.Orders/Echo }, expect_error: { code: GRPC_TLS } }`,
        "passed",
      ],
      [
        `{ grpc.call: { address: "${misnamed}", ca: _other.pem, method: shop.Orders/Echo }, expect_error: { code: GRPC_TLS } }`,
        "passed",
      ],
      [
        `{ grpc.open: { address: "127.0.0.1:${await freePort()}", proto: ${PROTO}, method: shop.Orders/Chat } }`,
        "error: the gRPC server at 127.0.0.1:PORT refused the connection",
      ],
      [
        `{ grpc.call: { proto: ${PROTO}, method: shop.Orders/Echo, message: { note: hang }, timeout: 200ms } }`,
        "error: the gRPC server at 127.0.0.1:PORT did not finish shop.Orders/Echo within 200 ms",
      ],
      [
        "{ grpc.open: { method: shop.Orders/Sizes, message: { note: NOT_FOUND } } }, { receive: }",
        "error: the call shop.Orders/Sizes closed with code NOT_FOUND (as asked), and no message had come",
      ],
      [
        `{ grpc.open: { proto: ${PROTO}, method: shop.Orders/Chat, metadata: { authorization: null } } }, { receive: , catch: INBOX_CLOSED }, { grpc.send: { message: {} } }`,
        "error: nothing was sent, since the call shop.Orders/Chat closed with code UNAUTHENTICATED (who are you)",
      ],
      [
        "{ grpc.open: { method: shop.Orders/Sizes, message: { note: NOT_FOUND } } }, { grpc.call: shop.Orders/Echo }, { grpc.call: shop.Orders/Echo }",
        "mistake: the call shop.Orders/Sizes closed with code NOT_FOUND (as asked), and no step noticed",
      ],
      [
        `{ grpc.call: { proto: "{{ 'none.proto' }}", method: shop.Orders/Echo } }`,
        "mistake: there is no file scenarios/none.proto",
      ],
      [
        "{ grpc.call: { method: shop.Orders/Echo, message: { note: INTERNAL } } }",
        "mistake: shop.Orders/Echo ended with INTERNAL, and nothing checks its status",
      ],
    ],
    {
      config: `[plugins.grpc]\naddress = "${current}"\nmetadata.authorization = "Bearer ${TOKEN}"`,
      files: {
        ...PROTOS,
        "scenarios/_ca.pem": certificate.cert,
        "scenarios/_other.pem": elsewhere.cert,
        "scenarios/_merge.js": "export const merge = (a, b) => ({ ...a, ...b });",
      },
    },
  );
  assert.doesNotMatch(run.output, new RegExp(TOKEN));
});

test("check holds a call to its .proto file", async () => {
  await expectDiagnostics(
    [
      ["Echo, message: { ordr_id: 1 }", '6:49 shop.Order has no field "ordr_id" (did you mean "order_id"?)'],
      ["Echo, message: { state: PAYD }", '6:56 shop.State has no value "PAYD" (did you mean "PAID"?)'],
      ['Echo, message: { sizes: ["{{ 1 }}"], price: "{{ 1 }}", state: "{{ 1 }}" }', ""],
      ["Echo, messages: []", '6:38 shop.Orders/Echo takes one message (give it as "message")'],
    ],
    {
      wrap: (rest) =>
        `scenario: a\nsteps:\n  - expect: { status: OK }\n    grpc.call: { address: "127.0.0.1:1",\n      proto: ${PROTO},\n      method:      shop.Orders/${rest} }`,
      files: PROTOS,
    },
  );
});

// The few fields of etcd's API that are used below.
const ETCD = `
  syntax = "proto3";
  package etcdserverpb;
  message Header { uint64 cluster_id = 1; }
  message Pair { bytes key = 1; int64 version = 4; bytes value = 5; }
  message PutRequest { bytes key = 1; bytes value = 2; }
  message RangeRequest { bytes key = 1; }
  message Reply { Header header = 1; repeated Pair kvs = 2; }
  message WatchRequest { RangeRequest create_request = 1; }
  message Event { Pair kv = 2; }
  message WatchResponse { bool created = 3; repeated Event events = 11; }
  service KV { rpc Put(PutRequest) returns (Reply); rpc Range(RangeRequest) returns (Reply); }
  service Watch { rpc Watch(stream WatchRequest) returns (stream WatchResponse); }`;

test("etcd, also when it is killed", { skip: skipWithout("etcd") }, async (t) => {
  const etcd = await startEtcd(t);
  await expectSuite(
    `
    scenario: a put is watched, and agrees with etcd's own JSON gateway
    steps:
      - grpc.open: { method: Watch/Watch, message: { create_request: { key: "{{ 'colour' | base64 }}" } } }
      - { receive: , expect: { body: { created: true } } }
      - grpc.call: { method: KV/Put, message: { key: "{{ 'colour' | base64 }}", value: "{{ 'red' | base64 }}" } }
        as: put
        expect: { status: OK }
      - { receive: , expect: { body: { events: [{ kv: { version: 1, value: cmVk } }] } } }
      - http.post: { url: /v3/kv/range, json: { key: "{{ 'colour' | base64 }}" } }
        expect: { status: 200, body: { header: { cluster_id: "{{ put.body.header.cluster_id | string }}" }, kvs: [{ value: cmVk }] } }
      - { grpc.call: KV/Range, expect: { status: INVALID_ARGUMENT, details: { $contains: key is not provided } } }
    `,
    [
      [
        `{ grpc.open: Watch/Watch, as: other }, ${killSoon(etcd)}, { grpc.call: Watch/Watch, expect_error: { code: { $in: [GRPC_RESET, GRPC_REFUSED] } } }, { receive: }`,
        "error: the call etcdserverpb.Watch/Watch closed with code UNAVAILABLE (the gRPC server at 127.0.0.1:PORT closed the connection), and no message had come",
      ],
    ],
    {
      url: etcd.url,
      config: `[plugins.grpc]\naddress = "${etcd.url}"\nproto = "etcd.proto"`,
      files: { "etcd.proto": ETCD },
    },
  );
});
