import assert from "node:assert/strict";
import { test } from "node:test";
import { backoffDelay, retryAfter } from "../../plugins/http/retry.ts";
import { seededRandom } from "../../src/base/random.ts";
import { runPassing, runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { closedPort } from "./support.ts";

/** `/name/503/reset/200` answers with each of those in turn, and then keeps to the last. */
function scripted() {
  const counts = new Map();
  return ({ url, socket }, response) => {
    const script = url.split("/").slice(2);
    const turn = counts.get(url) ?? 0;
    counts.set(url, turn + 1);
    const [outcome, after] = script[Math.min(turn, script.length - 1)].split("-");
    if (outcome === "reset") socket.resetAndDestroy();
    else if (outcome === "303") response.writeHead(303, { Location: "/page/503/200" }).end();
    else if (outcome !== "hang") response.writeHead(Number(outcome), after ? { "Retry-After": after } : {}).end();
  };
}

test("only what is safe and may pass is sent again", async (t) => {
  const { url, requests } = await serve(t, scripted());
  const table = [
    ["get", "503/500/200", "", "{ status: 200, attempts: 3 }", 3],
    ["put", "reset/200", "", "{ status: 200, attempts: 2 }", 2],
    ["get", "hang/200", "timeout: 1s", "{ status: 200, attempts: 2 }", 2],
    ["get", "500", "", "{ status: 500, attempts: 3 }", 3],
    ["get", "500", "retry: { attempts: 5 }", "{ status: 500, attempts: 5 }", 5],
    ["get", "500/200", "retry: false", "{ status: 500, attempts: 1 }", 1],
    ["get", "404/200", "", "{ status: 404, attempts: 1 }", 1],
    ["get", "408/200", "", "{ status: 408, attempts: 1 }", 1],
    ["post", "503/200", "", "{ status: 503, attempts: 1 }", 1],
    ["patch", "503/200", "", "{ status: 503, attempts: 1 }", 1],
    ["post", "429/200", "", "{ status: 200, attempts: 2 }", 2],
    ["post", "503/200", "retry: { methods: [post] }", "{ status: 200, attempts: 2 }", 2],
    ["post", "303", "", "{ status: 200, attempts: 2 }", 1],
    ["get", "429-3600/200", "", "{ status: 429, attempts: 1 }", 1],
    ["get", "503-0/200", "retry: { delay: 10m, max_delay: 10m }", "{ status: 200, attempts: 2 }", 2],
  ];
  const rows = table.map(
    ([method, script, more, expected], index) =>
      `scenario: row ${index}\nsteps:\n  - http.${method}: { url: /${index}/${script}, ${more} }\n    expect: ${expected}\n`,
  );
  const errors = `
scenario: a POST that may have arrived is not repeated
steps:
  - http.post: /sent/reset/200
    expect_error: { code: HTTP_RESET, attempts: 1 }
  - http.post: http://127.0.0.1:${await closedPort()}/
    expect_error: { code: HTTP_REFUSED, attempts: 3, message: { $contains: failed after 3 attempts } }
`;
  const run = await runPassing([...rows, errors].join("---\n"), { url, config: 'retry = { delay = "1ms" }' });
  assert.deepEqual(
    table.map((_row, index) => requests.filter((request) => request.url.startsWith(`/${index}/`)).length),
    table.map((row) => row[4]),
  );
  assert.equal(run.counters["HTTP retries"], 16);
  assert.match(run.output, /HTTP retries/);
  assert.match(
    run.attempt("row 0").steps[0].notes.join("\n"),
    /^attempt 1 of 3: 503; retried after \d ms\nattempt 2 of 3: 500; /,
  );
  assert.deepEqual(run.attempt("row 13").steps[0].notes, [
    "attempt 1 of 3: 429; not retried, since a wait of 3600 s would pass the timeout",
  ]);
});

test("retries are off until asked for", async (t) => {
  const { url } = await serve(t, scripted());
  await runPassing(
    `
    scenario: off, then on
    steps:
      - http.get: /a/503/200
        expect: { status: 503 }
      - http.get: { url: /b/503/200, retry: true }
        expect: { status: 200 }
      - http.defaults: { retry: true }
      - http.get: /c/503/200
        expect: { status: 200 }
    `,
    { url },
  );
});

test("a server that fails one request in ten fails under 1% of 500 cases", async (t) => {
  const random = seededRandom("unreliable");
  let faults = 0;
  const { url } = await serve(t, ({ socket }, response) => {
    if (random() >= 0.1) return response.end();
    const kind = faults++ % 3;
    if (kind === 0) socket.resetAndDestroy();
    else response.writeHead(kind === 1 ? 503 : 429).end();
  });
  const run = await runScenarios(
    `
    scenario: case {{ n }}
    matrix: { n: [${[...Array(500).keys()]}] }
    steps:
      - http.get: /
        expect: { status: 200 }
    `,
    { url, config: 'retry = { delay = "1ms" }' },
  );
  const failed = run.cases.filter(({ status }) => status !== "passed").length;
  assert.equal(run.cases.length, 500);
  assert.ok(faults > 30 && failed < 5, `${faults} faults failed ${failed} cases`);
  assert.equal(run.counters["HTTP retries"], faults - failed);
});

test("a steady 500 or a 404 still fails", async (t) => {
  const { url } = await serve(t, scripted());
  const run = await runScenarios(
    `
    scenario: status {{ status }}
    matrix: { status: [500, 404] }
    steps:
      - http.get: /a/{{ status }}
        expect: { status: 200 }
    `,
    { url, config: "retry = true" },
  );
  assert.deepEqual([run.code, ...run.cases.map(({ status }) => status)], [1, "failed", "failed"]);
});

test("the delay doubles, with jitter, up to its cap", () => {
  const delays = (random) => [1, 2, 3, 6, 5000].map((attempt) => backoffDelay({}, attempt, random));
  assert.deepEqual(delays(0), [100, 200, 400, 2500, 2500]);
  assert.deepEqual(delays(1), [200, 400, 800, 5000, 5000]);
  assert.equal(backoffDelay({ delay: "1s", backoff: 3, max_delay: "1m" }, 3, 1), 9000);
  assert.equal(backoffDelay({ delay: "0s" }, 5000, 1), 0);
});

test("Retry-After is read as seconds or as a date", () => {
  const now = Date.UTC(2030, 0, 1);
  const values = [
    "2",
    "Tue, 01 Jan 2030 00:00:05 GMT",
    "Tue Jan  1 00:00:07 2030",
    "Mon, 01 Jan 2001 00:00:00 GMT",
    "-1",
    "soon",
  ];
  assert.deepEqual(
    values.map((value) => retryAfter({ response: { headers: [["Retry-After", value]] } }, now)),
    [2000, 5000, 7000, 0, undefined, undefined],
  );
});
