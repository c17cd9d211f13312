import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { programPath, skipWithout } from "../support/programs.ts";
import { runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { evaluated } from "../unit/language.ts";

test("against a server, each poor pass fails a strict run at its place, and each good one stays green", async (t) => {
  const { url } = await serve(t, (_request, response) => {
    response.writeHead(200, {
      "content-type": "text/plain",
      "x-left": "0",
      "set-cookie": ["a=1", "b=2; SameSite=None"],
    });
    response.end('{"password": "x"}');
  });
  const get = "{ http.get: /, as: r }";
  const table = [
    ["{ http.get: /, expect: { headers: { x-left: 0, set-cookie: { $contains: SameSite } } } }", "passed"],
    ["{ http.get: /, expect: { headers: { x-left: { $not: 0 } } } }", "expected anything but 0", "$not"],
    [`${get}, { assert: [true, r.body.password is not defined] }`, "r.body is text", "password"],
    [
      `{ http.get: /, as: r, expect: { status: 200 } }, { assert: r.body.password is not defined, allow: field-of-text }`,
      "passed",
    ],
    ["{ value: [{ role: a }], expect: { $not: { $contains: { rol: a } } } }", 'there is no key "rol"', "rol"],
    [`{ value: ["{{ '9' > '10' }}"], expect: [true] }`, "are ordered as text", "'"],
    [`{ value: true, expect: "{{ '9' > '10' }}" }`, "are ordered as text", "'"],
    ["{ value: { a: {} }, as: b }, { assert: b.c.d is not defined }", "b.c is missing", "b.c.d is not defined"],
    [
      "{ value: [1], as: items }, { assert: false, skip_if: items | length }, { assert: 1 == items | length }",
      "passed",
    ],
    [
      String.raw`{ value: "1 000", expect: "1\u00a0000" }`,
      'character 2: expected "1\u00a0000" (U+00A0), got "1 000" (U+0020)',
      "expect",
    ],
    [String.raw`{ value: "e\u0301", expect: "\u00e9" }`, "(U+00E9)", "expect"],
    ["{ assert: false, expect_error: {} }", "passed"],
    [
      `{ value: "{{ range(900) }}", as: a }, { assert: "a == range(450) + range(451, 901)" }`,
      "at [450]: 450 on the left, 451 on the right",
      '"a == range(450) + range(451, 901)"',
    ],
  ];
  const scenarios = table.map(([steps], index) => `scenario: case ${index}\nsteps: [${steps}]\n`).join("---\n");
  const run = await runScenarios(scenarios, { url, args: ["--strict"] });
  expectRun(run, 1, "the first difference is at [450]");
  for (const [index, [steps, words, marked]] of table.entries()) {
    if (words === "passed") assert.deepEqual(run.attempt(`case ${index}`).failures, [], steps);
    else {
      const { message, position } = run.failure(`case ${index}`);
      assert.ok(message.includes(words), `${steps}: ${message}`);
      assert.equal(position.text.slice(position.column - 1).slice(0, position.length), marked, steps);
    }
  }
});

test("hashes agree with openssl", { skip: skipWithout("openssl") }, () => {
  const input = Buffer.from(Array.from({ length: 300 }, (_byte, index) => index % 256));
  const digest = (...args) => execFileSync(programPath("openssl"), ["dgst", ...args, "-binary"], { input });
  for (const name of ["md5", "sha1", "sha256", "sha384", "sha512"]) {
    assert.equal(evaluated(`input | ${name}`, { input }), digest(`-${name}`).toString("hex"));
    const signed = evaluated("input | hmac('clé', name, 'base64')", { input, name });
    assert.equal(signed, digest(`-${name}`, "-hmac", "clé").toString("base64"));
  }
});

test("date patterns agree with GNU date", { skip: process.platform !== "linux" || skipWithout("date") }, () => {
  const pattern = "%Y %y %m %-m %b %B %d %-d %e %j %a %A %H %I %p %M %S %N %3N %z %:z %s %F %T %%";
  const time = "2024-03-09T23:05:07.012345678Z";
  for (const [zone, TZ] of Object.entries({ UTC: "UTC0", "Asia/Kolkata": "IST-5:30", "America/New_York": "EST5" })) {
    const expected = execFileSync(programPath("date"), ["-d", time, `+${pattern}`], { env: { TZ }, encoding: "utf8" });
    assert.equal(evaluated("time | date_format(pattern, zone)", { time, pattern, zone }), expected.trimEnd());
  }
});
