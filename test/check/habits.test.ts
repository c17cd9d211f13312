// biome-ignore-all lint/suspicious/noTemplateCurlyInString: other tools write their templates so
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { expectDiagnostics } from "../support/scenarios.ts";

const files = { "runsheet.config.toml": '[plugins.http]\nbase_url = "http://127.0.0.1:1"\n' };

test("another tool's key, or one at the wrong indent, is answered with the right spelling", () =>
  expectDiagnostics(
    [
      [
        "request: { method: POST, url: /users, json: { a: 1 } }\n    response: { status_code: 201, json: { a: 1 } }",
        '4:5 unknown key "request" (the action names the method: write http.post: { url: /users, json: ... }) | 5:5 unknown key "response" (write expect: { status: 201, body: ... })',
      ],
      [
        'http: { url: "${{env.host}}/a", method: GET, check: { status: 200 } }',
        '4:5 "http" is not an action by itself (write http.get: "{{ env.host }}/a")',
      ],
      ["GET: /a", '4:5 unknown key "GET" (write http.get: /a)'],
      [
        "http.get: /a\n    check: { status: [200, 201] }",
        '5:5 unknown key "check" (write expect: { status: { $in: [200,201] } })',
      ],
      [
        "http.get: /a\n    capture: { id: $.user.id }",
        '5:5 unknown key "capture" (keep the result with as: r, and then write {{ r.body.user.id }})',
      ],
      ["http.get: /a\n    if: ${{ env.CI }}", '5:5 unknown key "if" (say when to leave it out: skip_if: not (env.CI))'],
      ["sleep: 2", '4:5 unknown key "sleep" (write a step wait: 2s, or poll with ensure: { for: 10s })'],
      [
        "http.get: /a\n    headers: { a: b }",
        '5:5 unknown key "headers" (it belongs inside the action: http.get: { url: ..., headers: ... })',
      ],
      [
        "http.get: /a\n    expect:\n    status: 200",
        '6:5 unknown key "status" (to check it, put it inside expect: expect: { status: ... })',
      ],
      [
        "http.get: /a\n  - headers: { a: b }",
        '5:5 unknown key "headers" (it belongs inside a request: http.get: { url: /path, headers: ... })',
      ],
      [
        "http.get:\n      url: /a\n      expect: { status: 200 }",
        '6:7 unknown key "expect" ("expect" is a key of the step: indent it less, in line with http.get)',
      ],
      [
        "http.get: { url: /a, captures: {} }",
        '4:26 unknown key "captures" (in line with http.get, keep the result with as: r, and then write {{ r.body.id }})',
      ],
      [
        "http.get: /a\n      headers:\n        a: b",
        '5:7 "headers" is indented under "http.get", which has a value already (line it up with http.get, or make it an argument: http.get: { url: /a, headers: ... })',
      ],
      [
        "http.get: /a\n  expect: { status: 200 }",
        '5:3 "expect" is not indented enough to belong to the item above (line it up with http.get, or start a new item with -)',
      ],
      [
        "http.get: /a\nexpect: { status: 200 }",
        '5:1 unknown key "expect" ("expect" is a key of a step: indent it under steps, in line with the step\'s other keys)',
      ],
      [
        "http.get: /a\n   expect: { status: 200 }",
        '5:4 "expect" is not indented enough to belong to the item above (line it up with http.get, or start a new item with -)',
      ],
      [
        'http.get: "/a"\n      expect: { status: 200 }',
        '5:7 "expect" is indented under "http.get", which has a value already (line it up with http.get, or make it an argument: http.get: { url: "/a", expect: ... })',
      ],
      [
        "http.get:\n    url: /a",
        '4:5 missing key "url" | 5:5 unknown key "url" (it belongs inside the action: http.get: { url: ... })',
      ],
      ["http.get: /a\n    retries: 3", '5:5 unknown key "retries" (write ensure: { attempts: 5, delay: 1s })'],
      [
        "http.post: { url: /a, params: {}, data: {} }",
        '4:27 unknown key "params" (write query) | 4:39 unknown key "data" (write form or json or body)',
      ],
      [
        "http.get: /a\n    expect: { status: 2xx, duration_ms: < 500 }",
        "5:23 status in the result of http.get is a number, never text (write { $gte: 200, $lte: 299 }) | 5:41 duration_ms in the result of http.get is a number, never text (write { $lt: 500 })",
      ],
      ["set: { id: 7 }", '4:5 unknown key "set" (write a step { value: 7, as: id })'],
      [
        "value: 1\n    ignore_errors: true",
        '5:5 unknown key "ignore_errors" (to go on and fail at the end, write soft: true; to let the step fail, catch: problem)',
      ],
      [
        "value: 1\n    ensure: 10s",
        '5:13 ensure: must be a mapping or an integer, is "10s" (write ensure: { for: 10s })',
      ],
      [
        "value: 1\n    ensure: { timeout: 9s, interval: 500 }",
        '5:15 unknown key "timeout" (write for: 9s) | 5:28 unknown key "interval" (write delay: 500ms)',
      ],
      ['value: "{{$guid}}"', '4:15 undefined variable "$guid" (write uuid())'],
      [`value: "{{ 'a' | b64encode }}"`, '4:22 unknown filter "b64encode" (write | base64)'],
      [`value: "{{ 'a' | split(',') }}"`, '4:22 unknown filter "split" (it is a method: write text.split(...))'],
    ],
    { files, wrap: (step) => `scenario: a\nallow: no-checks\nsteps:\n  - ${step}` },
  ));

test("another tool's whole file is recognised, and its start is shown as a scenario", () =>
  expectDiagnostics(
    [
      [
        'test_name: a user\nstages:\n  - name: make\n    request: { url: "{host}/users", method: POST, json: { a: 1 } }\n    response:\n      status_code: 201\n      json: { id: !anyint "" }',
        '2:1 this looks like a file for Tavern, which Runsheet does not run (here it would start so:\n  scenario: a user\n  steps:\n    - http.post: { url: "{{ host }}/users", json: ... }\n      expect: { status: 201, body: ... }\n      as: r # later steps read {{ r.body.id }})',
      ],
      [
        'version: "1.1"\nname: status\ntests:\n  example:\n    steps:\n      - name: get\n        http:\n          url: https://${{env.host}}\n          method: GET\n          check:\n            status: /^20/',
        '3:1 this looks like a file for Step CI, which Runsheet does not run (here it would start so:\n  scenario: status\n  steps:\n    - http.get: "https://{{ env.host }}"\n      expect: { status: 200 }\n      as: r # later steps read {{ r.body.id }})',
      ],
      [
        "tests:\n  - name: root\n    GET: /\n    status: 204",
        "1:1 this looks like a file for gabbi, which Runsheet does not run (here it would start so:\n  scenario: root\n  steps:\n    - http.get: /\n      expect: { status: 204 }\n      as: r # later steps read {{ r.body.id }})",
      ],
      [
        "config: { target: a }\nscenarios:\n  - flow: [post: { url: /a, json: {} }]",
        "2:1 this looks like a file for Artillery, which Runsheet does not run (here it would start so:\n  scenario: a title\n  steps:\n    - http.post: { url: /a, json: ... }\n      expect: { status: 200 }\n      as: r # later steps read {{ r.body.id }})",
      ],
      ["scenario: a\nvariables: { a: 1 }\nsteps: [assert: true]", '2:1 unknown key "variables" (write vars)'],
    ],
    { files },
  ));

test("a loop whose last page has no link says how to end it", async () => {
  const steps = "[{ value: { next: 1 }, as: page }, { while: page.next, value: {}, as: page }]";
  const result = await project({ "scenarios/a.yaml": `scenario: a\nallow: no-checks\nsteps: ${steps}` }).run([]);
  expectRun(result, 1, /a\.yaml:3:\d+/, 'page has no field "next"', "add | default(null)");
});
