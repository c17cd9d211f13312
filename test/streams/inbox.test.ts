import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/project.ts";
import { expectDiagnostics, runPassing } from "../support/scenarios.ts";
import { expectSuite } from "./support.ts";

// An inbox of a project's own, on the public kit.
const QUEUE = `
import { definePlugin } from "runsheet/kit";
import { contentOf, findInbox, Inbox, registerInbox } from "runsheet/kit/inbox";

export default definePlugin({
  name: "queue",
  actions: {
    open: { run: (bounds, step) => registerInbox(new Inbox({ kind: "queue", name: "the queue", fields: ["tags"] }, bounds ?? {}), step) },
    put: {
      async run({ to, texts = [], tags = [], after, end }, step) {
        const inbox = await findInbox({ given: to, field: "to", kind: "queue" }, step);
        const put = () => {
          for (const text of texts) inbox.deliver({ ...contentOf(String(text)), tags });
          if (end) inbox.end({ code: end, isClean: end === "done" });
        };
        if (after) setTimeout(put, after);
        else put();
      },
    },
  },
});`;
const files = { "plugins/queue.js": QUEUE };
const config = '[plugins.receive]\ntimeout = "10s"';
const withQueue = (more) => ({
  ...files,
  "runsheet.config.toml": `[project]\nplugins = ["observer.js", "plugins/queue.js"]\n${config}`,
  ...more,
});
const put = (texts, more = "") => `{ queue.open: }, { queue.put: { texts: ${texts}, ${more} } }`;

test("receive takes what fits, leaves the rest, and never passes on silence that proves nothing", async () => {
  const run = await expectSuite(
    `
    scenario: replies in another order
    steps:
      - queue.open:
      - queue.put: { texts: ['{"id":2}', plain, '{"id":1,"big":9007199254740993}', '{"id":1}'] }
      - receive: { where: { body: { id: 1 } } }
        expect: { body: { big: 9007199254740993 } }
      - receive: { count: 2 }
        expect: [{ body: { id: 2 }, text: '{"id":2}' }, { body: plain }]
      - receive: { none_for: 10ms, where: { text: plain } }
      - receive:
        expect: { text: '{"id":1}' }
      - receive: { none_for: 10ms }
    ---
    scenario: from defaults to the last inbox, and a message may come later
    steps:
      - { queue.open: , as: first }
      - queue.open:
      - queue.put: { to: "{{ first }}", texts: [1] }
      - queue.put: { texts: [2], after: 30 }
      - { receive: , expect: { body: 2 } }
      - { receive: { from: "{{ first }}" }, expect: { body: 1 } }
    ---
    scenario: a receive that fails takes nothing
    steps:
      - queue.open:
      - queue.put: { texts: [1] }
      - receive: { count: 2, timeout: 10ms }
        expect_error: { code: RECEIVE_TIMEOUT }
      - receive: { count: 2 }
        timeout: 10ms
        expect_error: { code: TIMEOUT }
      - queue.put: { texts: [2, 3], end: done, after: 20 }
      - receive: { count: all, where: { body: { $lt: 3 } } }
        expect: [{ body: 1 }, { body: 2 }]
      - { receive: , expect: { body: 3 } }
      - { receive: , expect_error: { code: INBOX_CLOSED, close_code: done } }
    ---
    scenario: only unread messages count towards the bound
    steps:
      - queue.open: { max_messages: 2 }
      - for_each: [1, 2, 3]
        steps: [{ queue.put: { texts: [a, b] } }, { receive: { count: 2 } }]
    `,
    [
      [
        `${put(`['{"type":"ping"}', x]`)}, { receive: { where: { body: { type: pong } }, timeout: 20ms } }`,
        "check: no fitting message came from the queue within 20 ms; 2 messages did not fit",
      ],
      ["{ queue.open: }, { receive: { timeout: 20ms } }", "check: no message came from the queue within 20 ms"],
      [
        `${put("[1]")}, { receive: { count: 3, timeout: 20ms } }`,
        "check: only 1 of 3 messages came from the queue within 20 ms",
      ],
      [
        `${put("[1]")}, { receive: { count: all, timeout: 20ms } }`,
        "check: the queue had not ended after 20 ms and 1 message",
      ],
      [
        `${put("[1]", "end: crash")}, { receive: { count: all } }`,
        "error: the queue closed with code crash, and 1 message had come",
      ],
      [
        `${put("[]", "end: 7, after: 20")}, { receive: { timeout: 0s } }`,
        "error: the queue closed with code 7, and no message had come",
      ],
      [
        `${put("[1]")}, { receive: { none_for: 0s } }`,
        "check: expected no message from the queue for 0 ms, but one came",
      ],
      [
        `${put("[1]", "after: 20")}, { receive: { none_for: 30s } }`,
        "check: expected no message from the queue for 30 s, but one came",
      ],
      [
        `${put("[]", "end: done")}, { receive: { none_for: 10ms } }`,
        "error: the queue closed with code done, so its silence proves nothing",
      ],
      [
        "{ queue.open: { max_messages: 1 } }, { queue.put: { texts: [1, 2] } }, { receive: { none_for: 1ms, where: { body: 1 } } }",
        "error: the inbox of the queue overflowed, and messages were lost: it holds 1 unread message or 64 MB",
      ],
      [
        "{ queue.open: { max_size: 3 } }, { queue.put: { texts: [four] } }",
        "error: the inbox of the queue overflowed, and messages were lost: it holds 10000 unread messages or 3 B",
      ],
      [
        "{ queue.open: }, { receive: { none_for: 1ms, where: { type: error } } }",
        'mistake: a message from the queue has no field "type"',
      ],
      [
        `${put("[1]", "tags: [a, b]")}, { receive: { none_for: 1ms, where: { tags: b } } }`,
        'mistake: "tags" is a list, so no single value fits it',
      ],
      [
        `${put("[1]", "tags: [a, b]")}, { receive: { none_for: 1ms, where: { tags: { $not: { $contains: a } } } } }`,
        "passed",
      ],
      ...["error", "null", "[a]", "{ $contains: error }"].map((where) => [
        `{ queue.open: }, { receive: { none_for: 1ms, where: ${where} } }`,
        'mistake: "where" names no field of the message, so nothing fits it',
      ]),
      ...["{ $any_of: [{ text: a }, { tgas: a }] }", `"{{ {'tgas': 1} }}"`].map((where) => [
        `{ queue.open: }, { receive: { none_for: 1ms, where: ${where} } }`,
        'mistake: a message from the queue has no field "tgas"',
      ]),
      ...[
        ["{ tpye: error }", 'mistake: there is no key "tpye", so this passes whatever "type" holds'],
        [
          "{ $any_of: [{ items: { $contains: { naem: a } } }] }",
          'mistake: there is no key "naem", so this passes whatever "name" holds',
        ],
        ['{ type: error, n: "1" }', "mistake: a message was passed over only for the type of body.n"],
        ["{ id: { $in: [7] } }", "mistake: a message was passed over only for the type of body.id"],
        ['{ type: ERROR, n: "1" }', "mistake: a message was passed over only for the letter case of body.type"],
        ["{ $contains: '\"n\":1' }", "mistake: a message was passed over only for the type of body"],
        ["{ type: ERROR, n: 2 }", "passed"],
        ['{ type: other, n: "1" }', "passed"],
        ["{ id: 8 }", "passed"],
        ["{ type: { $not: error } }", "passed"],
        ["{ n: { $type: string } }", "passed"],
        ["{ reason: { $exists: true } }", "passed"],
      ].flatMap(([body, outcome]) =>
        [
          ["none_for: 1ms", ""],
          ["count: all", "end: done"],
        ].map(([wait, end]) => [
          `${put(`['{"type":"error","n":1,"id":"7","items":[{"name":"a"}]}']`, end)}, { receive: { ${wait}, where: { body: ${body} } } }`,
          outcome,
        ]),
      ),
      ["{ receive: }", "mistake: this case has opened no inbox"],
      [
        "{ receive: { from: { url: x } } }",
        'mistake: "from" is not the result of a step such as ws.open, mqtt.subscribe or mail.serve',
      ],
      [
        '{ queue.open: , as: q }, { ws.send: { to: "{{ q }}", text: a } }',
        'mistake: "to" is not the result of ws.open',
      ],
    ],
    { files: withQueue() },
  );
  assert.match(
    run.failure("case 0").details["did not fit"],
    /^#1 body\.type: expected "pong", got "ping"\n {3}\{"type":"ping"\}\n#2 body: /,
  );
  assert.equal(run.failure("case 6").details.received, "#1 1");
});

test("each case has a view of its own of a run context's inbox", async () => {
  const context =
    "context: shared\nscope: run\nsteps: [{ queue.open: { max_messages: 40 }, as: q }]\nreturns: { queue: '{{ q }}' }";
  const scenarios = `
    scenario: case {{ n }} gets its own message, though others take it too
    matrix: { n: [${Array.from({ length: 24 }, (_each, index) => index)}] }
    steps:
      - { use: shared, as: it }
      - queue.put: { to: "{{ it.queue }}", texts: ["{{ n }}", left over, left over], after: 5 }
      - receive: { from: "{{ it.queue }}" }
        as: first
      - skip_if: first.body == n
        receive: { from: "{{ it.queue }}", where: { body: "{{ n }}" } }
      - receive: { from: "{{ it.queue }}", where: { body: "{{ n }}" }, none_for: 10ms }
      - skip_if: n < 9
        receive: { from: "{{ it.queue }}", where: { body: 0 }, none_for: 0s }
    `;
  const run = await runPassing(scenarios, {
    files: withQueue({ "scenarios/contexts/shared.yaml": context }),
    args: ["--concurrency=3"],
  });
  assert.equal(run.cases.length, 24);
});

test("check finds mistakes in the steps of streams and databases", async () => {
  await expectDiagnostics(
    [
      ["receive: { none_for: 1s, count: 2 }", '3:30 "none_for" cannot be used with "count" (keep one)'],
      ["receive: { where: { body: { $gtt: 1 } } }", '3:33 unknown operator "$gtt" (did you mean "$gt"?)'],
      ["ws.send: {}", '3:14 there is nothing to send (give "json", "text" or "bytes")'],
      ["ws.send: { json: 1, text: a }", '3:25 "json" and "text" both give the message (keep one)'],
      [
        "sql.query: select 1",
        '3:16 no server is named (give "url", or set url in [plugins.sql], such as postgres://host:port)',
      ],
      [
        "sql.query: { url: app.db, sql: select 1 }",
        "3:23 the URL is not one that sql can use (start it with one of postgres:, postgresql:, mysql:, mariadb:, sqlite:)",
      ],
      [
        "redis.command: { url: 'redis://127.0.0.1', command: [GET key] }",
        "3:58 the command's name must be one word (write each word as an item: [GET, key])",
      ],
      [
        "redis.command: { url: 'redis://127.0.0.1', command: [SUBSCRIBE, a] }",
        "3:58 SUBSCRIBE has no single reply (use redis.subscribe and receive)",
      ],
      [
        "redis.subscribe: { url: 'redis://127.0.0.1' }",
        '3:22 there is nothing to subscribe to (give "channel" or "pattern")',
      ],
      ["grpc.call: a.B/C", '3:16 no server is named (give "address", or set address in [plugins.grpc], as host:port)'],
    ],
    { wrap: (step) => `scenario: a\nsteps:\n  - ${step}\n  - assert: "true"` },
  );
});

test("a project's own plugin of the same name is kept", async () => {
  const own = (name) =>
    `export default { name: "${name}", options: { type: "object" }, actions: { ${name}: { run: () => "own" } } };`;
  const app = project({
    "runsheet.config.toml": '[project]\nplugins = ["sql.js", "receive.js"]\n[plugins.sql]\ndsn = "x"',
    "sql.js": own("sql"),
    "receive.js": own("receive"),
    "scenarios/a.yaml": "scenario: a\nsteps: [{ sql: x, expect: own }, { receive: y, expect: own }]",
  });
  const { code, output } = await app.run();
  assert.equal(code, 0, output);
});
