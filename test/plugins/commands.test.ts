import assert from "node:assert/strict";
import { test } from "node:test";
import { closedPort } from "../http/support.ts";
import { isRunning } from "../support/project.ts";
import { expectOutcomes, runPassing } from "../support/scenarios.ts";

const node = (code) => `[node, -e, ${JSON.stringify(code)}]`;
const passing = (rows) => rows.map((steps) => [steps, "passed"]);

test("exec runs a program, and a user's text stays text", () =>
  expectOutcomes(
    passing([
      '{ exec: [printf, "%s|", "{{ text }}", 1.10], expect: { code: 0, stdout: "{{ text }}|1.10|", stderr: "" } }',
      ...["{{ text }}", '\\"{{ text }}\\"', "'{{ text }}'"].map(
        (word) => `{ exec: { shell: "printf %s ${word}" }, expect: { stdout: "{{ text }}" } }`,
      ),
      `{ exec: { shell: "echo a {{ '| tr a b' | safe }}" }, expect: { stdout: "b\\n" } }`,
      "{ exec: { command: [cat], stdin: { a: 1 } }, expect: { stdout: '{\"a\":1}' } }",
      '{ exec: { shell: "echo $A$HOME$NODE_TEST_CONTEXT", env: { A: 1.10, HOME: null } }, expect: { stdout: "1.10\\n" } }',
      "{ exec: { command: [ls], cwd: .. }, expect: { stdout: { $contains: package.json } } }",
      '{ exec: { shell: "echo no >&2; exit 3", check: false }, expect: { code: 3, stderr: "no\\n" } }',
    ]),
    { heading: `vars: { text: ${JSON.stringify(`a  b'"; echo $HOME \`id\` * \\`)} }` },
  ));

test("exec fails on what went wrong", () =>
  expectOutcomes([
    ['exec: { shell: "exit 3" }', "error: exit 3 exited with code 3"],
    ["exec: [no-such-program]", "error: cannot start no-such-program: there is no such program"],
    [
      "exec: { command: [no-such-program], check: false }",
      "error: cannot start no-such-program: there is no such program",
    ],
    ["exec: { command: [ls], cwd: nowhere }", "mistake: there is no folder scenarios/nowhere"],
    ['exec: { shell: "kill -9 $$" }', "error: kill -9 $$ was ended by SIGKILL"],
    ["{ exec: [sleep, 600], timeout: 100ms }", "timeout: the step timed out after 100 ms"],
    ["exec: { command: [yes], max_output: 1MB }", "error: yes wrote more than 1 MB"],
  ]));

test("process.start waits until it is ready, and fails when it never is", async () => {
  const port = await closedPort();
  const server = node(
    `require('http').createServer((q, s) => s.end()).listen(${port}, '127.0.0.1', () => console.log('port ${port}'))`,
  );
  const idle = node("setInterval(() => {}, 1000)");
  const reaches = `{ http.get: "http://127.0.0.1:${port}", expect: { status: 200 } }`;
  await expectOutcomes([
    ...passing([
      `{ process.start: { command: ${server}, ready: { log: 'port (?<port>\\d+)' } }, expect: { match: { port: "${port}" } } }`,
      `process.start: { command: ${server}, ready: { port: ${port} } }, ${reaches}`,
      `process.start: { command: ${server}, ready: { url: "http://127.0.0.1:${port}" } }, ${reaches}`,
    ]),
    [
      `process.start: { command: ${node("process.exit(4)")}, ready: { log: up } }`,
      "error: node -e 'process.exit(4)' exited with code 4 before it was ready",
    ],
    [
      `process.start: { command: ${idle}, ready: { log: up, timeout: 100ms } }`,
      "error: node -e 'setInterval(() => {}, 1000)' was not ready within 100 ms: its output does not match /up/",
    ],
    ["process.start: [no-such-program]", "error: cannot start no-such-program: there is no such program"],
  ]);
});

test("a process is stopped with its children, even if they ignore SIGTERM", async () => {
  const run = await runPassing(`
    scenario: a
    steps:
      - process.start:
          shell: trap '' TERM; sleep 600 & echo child $!; wait
          ready: { log: 'child (?<pid>\\d+)' }
          stop_timeout: 100ms
        as: shell
      - fs.write: { path: ../pids.json, json: ["{{ shell.pid }}", "{{ shell.match.pid | int }}"] }
        expect: { $type: string }
  `);
  assert.deepEqual(JSON.parse(run.app.read("pids.json")).map(isRunning), [false, false]);
});

test("fs writes, reads and describes files", () =>
  expectOutcomes([
    [
      `{ fs.temp_dir: {}, as: dir }, { fs.write: { path: "{{ dir }}/a/é.txt", content: a }, as: file },
       fs.write: { path: "{{ file }}", content: b, append: true }, { fs.read: "{{ file }}", expect: ab },
       { fs.read: { path: "{{ file }}", encoding: base64 }, expect: YWI= },
       { fs.stat: "{{ file }}", expect: { exists: true, type: file, size: 2 } }`,
      "passed",
    ],
    ["{ fs.stat: none, expect: { $eq: { exists: false } } }", "passed"],
    ["fs.read: none", "error: cannot read scenarios/none: there is no such file"],
    ["fs.read: .", "error: cannot read scenarios: it is a folder"],
  ]));

test("call reaches TypeScript, CommonJS and default exports", () =>
  expectOutcomes(
    [
      ['{ call: { function: "./f.ts#add", args: [1, 2] }, expect: 3 }', "passed"],
      ['{ call: "./f.cjs#one", expect: 1 }', "passed"],
      ['call: "./f.ts#ad"', 'mistake: scenarios/f.ts does not export "ad"'],
      ['call: "./f.ts#pi"', 'mistake: "pi" in scenarios/f.ts is a number, not a function'],
      ["{ call: ./broken.js, expect_error: {} }", "mistake: cannot load ./broken.js: no settings"],
    ],
    {
      files: {
        "scenarios/f.ts": "export const pi = 3; export const add = async (a: number, b: number) => a + b;",
        "scenarios/f.cjs": "module.exports = { one: () => 1 };",
        "scenarios/broken.js": 'throw new Error("no settings");',
      },
    },
  ));
