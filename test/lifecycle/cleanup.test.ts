import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { expectRun } from "../support/expect.ts";
import { journalled } from "../support/journal.ts";
import { isRunning, until, WAYS } from "../support/project.ts";

const endingIn = (last, heading = "") => ({
  "scenarios/a.yaml": `
    scenario: a
    ${heading}
    steps:
      - defer_global: [journal: "global {{ outcome }}"]
      - defer: [journal: "first {{ outcome }}"]
      - defer: [journal: second, { value: 1, expect: the cleanup throws }]
      - defer: [journal: third]
      - { fs.temp_dir: {}, as: folder }
      - process.start: { command: [node, -e, "console.log('up'); setInterval(() => {}, 1000)"], ready: { log: up } }
        as: child
      - journal: "{{ [folder, child.pid] | json }}"
      - ${last}
    ---
    scenario: b
    steps: [journal: next]
  `,
});
const CLEANUP = ["third", "second", "first failed"];

function expectNothingLeft([started, ...rest], expected) {
  const [folder, pid] = JSON.parse(started);
  assert.deepEqual(rest, expected);
  assert.equal(existsSync(folder), false);
  assert.equal(isRunning(pid), false);
}

for (const [way, begin] of Object.entries(WAYS)) {
  test(`cleanup runs in reverse after a failure, and hides no error, under ${way}`, async () => {
    const app = journalled(endingIn("{ value: 1, expect: the step fails }"));
    expectRun(await begin(app, ["--fail-fast"]).done, 1, /expected "the step fails".*expected "the cleanup throws"/s);
    expectNothingLeft(app.taken(), [...CLEANUP, "global failed"]);
  });

  test(`cleanup runs after a timeout under ${way}`, async () => {
    const app = journalled(endingIn("wait: 10m", "timeout: 3s"));
    expectRun(await begin(app).done, 1, "the case timed out after 3", "the cleanup throws");
    expectNothingLeft(app.taken(), [...CLEANUP, "next", "global failed"]);
  });

  // A terminal sends Ctrl-C to the whole process group, while a CI runner may signal the one process that it started.
  for (const [signal, isGroup] of [
    ["SIGINT", true],
    ["SIGTERM", true],
    ["SIGINT", false],
    ["SIGTERM", false],
  ]) {
    test(`cleanup runs after ${signal} to the ${isGroup ? "group" : "process"} under ${way}`, async () => {
      const app = journalled(endingIn("wait: 10m"));
      const { child, done } = begin(app, ["--reporter=json=results.jsonl"], { detached: true });
      await until(() => app.lines().length > 0);
      process.kill(isGroup ? -child.pid : child.pid, signal);
      const result = await done;
      await until(() => app.read("results.jsonl").includes('"type":"end","status":"interrupted"'));
      expectNothingLeft(app.taken(), [...CLEANUP, "global failed"]);
      if (way === "runsheet run") expectRun(result, 130, "interrupted");
      else assert.notEqual(result.code, 0);
    });
  }

  test(`a failed cleanup alone turns the run red under ${way}`, async () => {
    for (const key of ["defer", "defer_global"]) {
      const app = journalled({
        "scenarios/a.yaml": `scenario: a\nsteps:\n  - assert: true\n    ${key}: [assert: 1 == 2]`,
      });
      expectRun(await begin(app).done, 1, "scenarios/a.yaml:4:", "assertion failed: 1 == 2");
    }
  });

  test(`a stray error, a leaked handle or an early exit neither hangs nor passes under ${way}`, async () => {
    for (const [code, message] of [
      ['void Promise.reject(new Error("lost"))', "an unhandled rejection"],
      ['void setTimeout(() => { throw new Error("late"); }, 100)', "an uncaught exception"],
      ["void setInterval(() => {}, 1000)", "a timer was left open"],
      ["process.exit(0)", "the process ended in the middle of the run"],
    ]) {
      const app = journalled({
        "scenarios/a.yaml": "scenario: a\nsteps: [call: ./f.js, assert: true]",
        "scenarios/f.js": `export default () => ${code};`,
      });
      expectRun(await begin(app).done, 1, message);
    }
  });
}

test("a second Ctrl-C, later, exits at once and still leaves no child or folder", async () => {
  const app = journalled(endingIn("{ defer: [journal: stuck, wait: 10m] }\n      - wait: 10m"));
  const { child, done } = WAYS["runsheet run"](app, ["--cleanup-timeout=10m"], { detached: true });
  await until(() => app.lines().length > 0);
  await sleep(100);
  process.kill(-child.pid, "SIGINT");
  await until(() => app.lines().includes("stuck"));
  await sleep(700);
  process.kill(-child.pid, "SIGINT");
  expectRun(await done, 130);
  await until(() => !isRunning(JSON.parse(app.lines()[0])[1]));
  expectNothingLeft(app.taken(), ["stuck"]);
});

test("cleanup sees variables as they were, is registered before expect, and has its own time", async () => {
  const app = journalled({
    "scenarios/a.yaml": `
      scenario: a
      steps:
        - for_each: [1, 2]
          value: "{{ item * 10 }}"
          as: made
          defer: [journal: "drop {{ made }} {{ outcome }}"]
        - defer: [wait: 10m]
        - { value: 30, as: made, defer: [journal: "drop {{ made }}"], expect: 0 }
    `,
  });
  expectRun(await app.run(["--cleanup-timeout=100ms"]), 1, "expected 0, got 30", "timed out after 100 ms");
  assert.deepEqual(app.taken(), ["drop 30", "drop 20 failed", "drop 10 failed"]);
});
