import assert from "node:assert/strict";
import { dedent } from "../support/project.ts";
import { expectOutcomes } from "../support/scenarios.ts";

const KILL = "export const soon = (pid, signal) => void setTimeout(() => process.kill(pid, signal), 200);";

/** A step that has a server killed while the next step waits. */
export const killSoon = ({ pid }, signal = "SIGKILL") =>
  `{ call: { function: "./_kill.js#soon", args: [${pid}, ${signal}] } }`;

/**
 * One strict run: every scenario in `passing` passes, and then each row of `table` ends as it says. Ports show as PORT.
 * That the run ends at all shows that nothing was left open.
 */
export async function expectSuite(passing, table, { files, args = [], ...options } = {}) {
  const run = await expectOutcomes(table, {
    files: { "scenarios/0.yaml": passing, "scenarios/_kill.js": KILL, ...files },
    tidy: (text) => text.replace(/(?<=127\.0\.0\.1:|port )\d+/g, "PORT"),
    args: ["--strict", ...args],
    heading: "allow: no-checks",
    ...options,
  });
  const others = run.cases.filter(({ title }) => !/^case \d+$/.test(title));
  assert.ok(others.length >= (dedent(passing).match(/^scenario:/gm)?.length ?? 0), run.output);
  assert.deepEqual(
    others.filter(({ status }) => status !== "passed").map(({ title }) => title),
    [],
    run.output,
  );
  assert.equal(run.signal, null);
  assert.equal(run.stderr, "");
  return run;
}
