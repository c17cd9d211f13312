import assert from "node:assert/strict";
import { dedent } from "./project.ts";

/** Checks a run's exit code, and that its output holds each text or pattern. */
export function expectRun(result, code, ...expected) {
  assert.equal(result.code, code, `expected exit code ${code}, got ${result.code}:\n${result.output}`);
  for (const each of expected) {
    const found = each instanceof RegExp ? each.test(result.output) : result.output.includes(dedent(each).trimEnd());
    assert.ok(found, `expected the output to hold:\n${each}\n\nbut it was:\n${result.output}`);
  }
}
