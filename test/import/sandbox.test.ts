import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/project.ts";

test("a script fails its step by a test, a throw or a timeout, and the next case gets a working sandbox", async () => {
  const app = project({
    "scenarios/scripts.yaml": `
      scenario: a test fails
      steps:
        - postman.script: pm.test("sums", () => pm.expect(1 + 1).to.eql(3))
      ---
      scenario: it throws later
      steps:
        - postman.script: setTimeout(() => { throw new Error("late"); }, 1)
      ---
      scenario: it never ends
      steps:
        - postman.script: while (true) {}
          timeout: 300ms
      ---
      scenario: no script has run
      steps:
        - postman.get: { environment: n }
          expect: 1
      ---
      scenario: variables come back
      steps:
        - postman.script: { environment: { n: 2 }, code: 'pm.environment.set("n", pm.environment.get("n") * 2)' }
        - postman.get: { environment: n }
          expect: 4
        - value: "{{ dynamic('$randomEmail') }}"
          expect: { $regex: '^\\S+@example\\.\\w+$' }
    `,
  });
  const { code, output } = await app.run();
  assert.equal(code, 1);
  assert.match(output, /sums: expected 2 to deeply equal 3/);
  assert.match(output, /the script threw Error: late/);
  assert.match(output, /timed out/);
  assert.match(output, /no script has run in this case/);
  assert.match(output, /1 passed, 4 failed/);
});
