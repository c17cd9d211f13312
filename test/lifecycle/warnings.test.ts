import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project, WAYS } from "../support/project.ts";
import { runScenarios } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";

const CHECK = "{value: 1, expect: 1}";
const STATUS = "unchecked-status";

test("what a run finds suspicious is a warning, and fails a strict run", async (t) => {
  const { url } = await serve(t, (request, response) =>
    sendJson(response, { error: "no" }, Number(request.url.slice(1))),
  );
  const table = [
    [`{http.get: /404}, ${CHECK}`, STATUS],
    [`{http.get: /404, as: r}, {log: "{{ r.status }}"}, ${CHECK}`, STATUS],
    ["{http.get: /401, expect: {body: {password: {$exists: false}}}}", STATUS],
    ["{http.get: /401, as: r}, {assert: r.body.password is not defined}", STATUS],
    [`{http.get: /500}, {http.get: /200, expect: {status: 200}}`, STATUS],
    [`{within: rest.api, steps: ['GET "/404"']}, ${CHECK}`, STATUS],
    ["{http.get: /401, as: r}, {value: '{{ r }}', expect: {body: {id: {$exists: false}}}}", STATUS],
    [`{http.get: "/{{ item }}", for_each: [200, 404]}, ${CHECK}`, STATUS],
    ["{http.get: /500, expect: {duration_ms: {$gte: 0}}}", STATUS],
    ["{http.get: /500, as: r}, {assert: r.duration_ms >= 0}", STATUS],
    [`{http.get: /500, as: r}, {assert: "'secret' not in r.text"}`, STATUS],
    [`{http.get: /500, as: r}, {assert: "r.body | jsonpath('$.secret') == []"}`, STATUS],
    [`{http.get: /500, as: r}, {assert: "'no' in r.text"}`, ""],
    ["{http.get: /500, as: r}, {assert: r.status != 200}", ""],
    ["{http.get: /500, as: r}, {assert: r.body.error != null}", ""],
    [`{within: rest.api, steps: [{do: 'GET "/200"', steps: [expect no field "eror"]}]}`, "unknown-key"],
    ["{value: 1, expect: 1, defer: [{http.delete: /500}]}", STATUS],
    ["{value: 1, expect: 1, defer: [{http.delete: /404}]}", ""],
    [`{http.get: /399}, ${CHECK}`, ""],
    ["{http.get: /404}, {expect: {status: 404}}", ""],
    ["{http.get: /404, expect: {status: {$not: 200}}}", ""],
    ["{http.get: /404, expect: {body: {error: 'no'}}}", ""],
    ["{http.get: /404, as: r}, {assert: r.status == 404}", ""],
    ["{http.get: /404, as: r}, {value: '{{ r.body.error }}', as: e}, {assert: e == 'no'}", ""],
    [`{http.get: /404, as: r}, {log: a, skip_if: r.status == 404}, ${CHECK}`, ""],
    [`{within: rest.api, steps: [{do: 'GET "/404"', steps: [expect status 404]}]}`, ""],
    [`{within: rest.api, steps: [{do: 'GET "/404"', steps: [expect field "error" to be "no"]}]}`, ""],
    [`{http.get: "/{{ item }}", for_each: [400, 404], expect: {status: "{{ item }}"}}`, ""],
    [`{http.get: "/{{ item }}", for_each: [400, 404]}, {expect: [{status: 400}, {status: 404}]}`, ""],
    [`{steps: [{http.get: /503}, {value: 1, expect: 2}], catch: e}, ${CHECK}`, ""],
    [`{http.get: "/{{ item }}", for_each: [500, 200], as: rs}, {assert: "rs[1].status == 200"}`, STATUS],
    [`{http.get: "/{{ item }}", for_each: [500, 200], as: rs}, {assert: "rs[0].status == 500"}`, ""],
    [`{http.get: /404, allow: ${STATUS}}, ${CHECK}`, ""],
    [`{within: rest.api, allow: [${STATUS}], steps: ['GET "/404"']}, ${CHECK}`, ""],
    ["{value: 1, expect: 1, skip_if: 'true'}", "no-checks"],
    ["{assert: item > 0, for_each: '{{ [] }}'}", "no-checks"],
    ["{assert: 'false', while: 'false'}, {value: 1, defer: [{assert: 'true'}]}", "no-checks"],
    [`{assert: item > 0, for_each: '{{ [] }}'}, ${CHECK}`, ""],
    ["{exec: [no-such-program], expect_error: {}}", "loose-expected-error"],
    ["{exec: {shell: no-such-program}, expect_error: {code: COMMAND_FAILED}}", "loose-expected-error"],
    ["{exec: [no-such-program], expect_error: {code: COMMAND_NOT_FOUND}}", ""],
    ["{exec: {shell: exit 127}, expect_error: {exit_code: 127}}", ""],
    ["{exec: {shell: exit 1}, expect_error: {}}", ""],
    ["{exec: {shell: no-such-program, check: false}, expect: {code: {$not: 0}}}", "loose-expected-error"],
    ["{exec: {shell: no-such-program, check: false}, expect: {code: 127}}", ""],
    ["{value: 1, expect: 2, catch: e}", "no-checks"],
    ["{value: 1, expect: 2, catch: e}, {assert: e != null}", ""],
    ["{value: 500, as: s}, {assert: s == 200 or 201}", "always-true"],
    [`{assert: "'1 == 2'"}`, "always-true"],
    [`{assert: "[1 == 2]"}`, "always-true"],
    [`{value: 500, as: s}, {assert: "s != '500'"}`, "always-true"],
    [`{value: 500, as: s}, {assert: ["s != '501'", "s != null", "(0 or 5) > 1", true]}`, ""],
    ["{value: 'false', as: s}, {assert: s}", "always-true"],
    [`{value: 'False', as: s}, {assert: 1 == 2, skip_if: s}, ${CHECK}`, "always-true"],
    [`{http.get: /200, as: r}, {assert: "'eror' not in r.body"}`, "unknown-key"],
    [`{http.get: /200, as: r}, {assert: "'token' not in r.body"}`, ""],
    ["{http.get: /200, as: r}, {value: '{{ r.body.user.token is defined }}', expect: false}", "missing-parent"],
    ["{http.get: /200, as: r}, {value: '{{ r.body.token is defined }}', expect: false}", ""],
  ];
  const scenarios = table.map(([steps], index) => `scenario: c${index}\nsteps: [${steps}]\n`).join("---\n");
  const [lenient, strict] = await Promise.all([[], ["--strict"]].map((args) => runScenarios(scenarios, { url, args })));
  const seen = (read) => table.map(([steps], index) => [steps, read(`c${index}`).join()]);
  assert.deepEqual(
    seen((title) => (lenient.attempt(title).warnings ?? []).map(({ rule }) => rule)),
    table,
  );
  assert.deepEqual(
    seen((title) => strict.attempt(title).failures.map(({ code }) => code)),
    table,
  );
  assert.deepEqual([lenient.code, strict.code], [0, 1]);
  assert.equal(lenient.attempt("c5").warnings[0].position.file, "scenarios/a.yaml");
});

test("a warning from a run context or a global cleanup is the run's", async (t) => {
  const { url } = await serve(t, (_request, response) => sendJson(response, {}, 500));
  const app = project({
    "scenarios/a.yaml": `
      context: seeded
      scope: run
      steps: [{ http.post: "${url}" }]
      ---
      scenario: a
      steps:
        - use: seeded
        - { value: 1, expect: 1, defer_global: [{ http.delete: "${url}" }] }
      `,
  });
  for (const begin of Object.values(WAYS)) {
    expectRun(await begin(app).done, 0, "scenarios/a.yaml:3:", "scenarios/a.yaml:8:");
    expectRun(await begin(app, ["--strict"]).done, 1, "scenarios/a.yaml:3:", "scenarios/a.yaml:8:");
  }
  expectRun(await app.run(["--strict", "--allow", STATUS]), 0);
});
