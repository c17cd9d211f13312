import { test } from "node:test";
import { expectDiagnostics } from "../support/scenarios.ts";

const options = {
  wrap: (steps) => `scenario: a\nsteps: [assert: true,\n  ${steps}]`,
  files: {
    "runsheet.config.toml": '[plugins.http]\nbase_url = "http://127.0.0.1:1"\n[profiles.ci.vars]\nrs = 1\n',
    "scenarios/contexts/me.yaml": 'context: me\nsteps: [{ http.get: /me, as: r }]\nreturns: { response: "{{ r }}" }',
  },
};

test("a key that a result can never have is found wherever the result is read", () =>
  expectDiagnostics(
    [
      [
        "{ http.get: /me, expect: { password: { $exists: false } } }",
        '3:30 the result of http.get has no key "password" (for a field of the body, write body: { password: ... })',
      ],
      [
        "{ http.get: /me, expect: { status_code: 200 } }",
        '3:30 the result of http.get has no key "status_code" (did you mean "status"?)',
      ],
      ...[`'token' not in r`, `not r | jsonpath('$.token')`].map((test) => [
        `{ http.get: /me, as: r }, assert: "${test}"`,
        `3:${38 + test.search(/\br\b/)} the result of http.get has no key "token" (for a field of the body, write r.body.token)`,
      ]),
      ...[`not rs | selectattr('token', 'defined')`, `not (rs | first).token is defined`].map((test) => [
        `{ http.get: /me, as: rs, for_each: [1] }, assert: "${test}"`,
        `3:${54 + test.indexOf("rs")} the result of http.get has no key "token" (for a field of the body, write rs[0].body.token)`,
      ]),
      [
        "{ http.get: /me, expect: 200 }",
        "3:28 the result of http.get is a mapping, never 200 (name the part to check: { status: 200 })",
      ],
      [
        "{ exec: [ls], expect: }",
        "3:17 the result of exec is a mapping, and this expects nothing (name a key to check: code, stdout, stderr)",
      ],
      [
        "{ http.get: /me, expect: { body.id: 1 } }",
        '3:30 the result of http.get has no key "body.id" (a key is not a path: write body: { id: ... })',
      ],
      [
        "{ http.get: /me, expect: { status: 200, as: r } }",
        '3:43 the result of http.get has no key "as" ("as" is a key of the step: line it up with expect)',
      ],
      [
        "http.get: /me, log: a, expect: { stauts: 200 }",
        '3:36 the result of http.get has no key "stauts" (did you mean "status"?)',
      ],
      [
        "{ steps: [http.get: /me, log: a], expect: { $not: { $any_of: [{ json: 1 }] } } }",
        '3:67 the result of http.get has no key "json" (did you mean "body"?)',
      ],
      [
        "{ http.get: /me, expect: { redirects: { $each: { location: a } } } }",
        '3:52 redirects[0] in the result of http.get has no key "location" (known: status, url, headers)',
      ],
      [
        "{ http.get: /me, expect: { set_cookies: { id: { httponly: true } } } }",
        '3:51 set_cookies.id in the result of http.get has no key "httponly" (did you mean "http_only"?)',
      ],
      [
        "{ http.get: /me, expect: { status: [200, 201] } }",
        "3:38 status in the result of http.get is a number, never a list (for any of these, write { $in: [200,201] })",
      ],
      [
        "{ http.get: /me, expect: { status: { lt: 400 } } }",
        '3:40 status in the result of http.get is a number, and has no key "lt" (an operator starts with $: write { $lt: 400 })',
      ],
      [
        "{ http.get: /me, as: r }, assert: r.password is not defined",
        '3:37 the result of http.get has no key "password" (for a field of the body, write r.body.password)',
      ],
      [
        '{ http.get: /me, as: r }, log: "{{ r.request.hedaers.a }}"',
        '3:38 request in the result of http.get has no key "hedaers" (did you mean "headers"?)',
      ],
      [
        "{ http.get: /me, as: r }, { log: a, skip_if: r.status.code == 1 }",
        '3:48 status in the result of http.get is a number, and has no key "code"',
      ],
      [
        '{ http.get: /me, as: r }, { value: "{{ r }}", as: s }, assert: [true, s.id]',
        '3:73 the result of http.get has no key "id" (for a field of the body, write s.body.id)',
      ],
      [
        "{ http.get: /me, as: r, for_each: [1] }, assert: r.status is not defined",
        '3:52 the result of a for_each is a list, and has no key "status" (for a key of its items, write r[0].status)',
      ],
      [
        '{ http.get: /me, as: r, for_each: [1] }, { assert: item.ok, for_each: "{{ r }}" }',
        '3:54 the result of http.get has no key "ok" (for a field of the body, write item.body.ok)',
      ],
      [
        "value: 1, { http.get: /a, skip_if: env.A }, { http.get: /b, skip_if: not env.A }, expect: { ok: true }",
        '3:95 the result of http.get has no key "ok" (for a field of the body, write body: { ok: ... })',
      ],
      [
        '{ http.get: /me, as: r, defer: [log: "{{ r.id }}"] }',
        '3:44 the result of http.get has no key "id" (for a field of the body, write r.body.id)',
      ],
      [
        "{ http.get: /me, as: r, while: r is not defined or r.next }",
        '3:54 the result of http.get has no key "next" (did you mean "text", or r.body.next?)',
      ],
      [
        "{ use: me, as: me }, assert: me.response.id",
        '3:32 the result of http.get has no key "id" (for a field of the body, write me.response.body.id)',
      ],
      [
        "{ within: rest.api, steps: [{ do: 'GET \"/me\"', expect: { id: 1 } }] }",
        '3:60 the result of http.request has no key "id" (for a field of the body, write body: { id: ... })',
      ],
      [
        "{ within: rest.api, steps: [{ do: 'GET \"/me\"', steps: [expect: { id: 1 }] }] }",
        '3:68 the result of http.request has no key "id" (for a field of the body, write body: { id: ... })',
      ],
      [
        "{ within: rest.api, steps: [{ do: 'GET \"/me\"', as: r }, 'GET \"/{{ r.id }}\"'] }",
        '3:69 the result of http.request has no key "id" (for a field of the body, write r.body.id)',
      ],
    ],
    options,
  ));

test("a key that the value may have on some path through the steps is let through", () =>
  expectDiagnostics(
    [
      '{ http.get: /me, expect: { body: { status: [200, 201], a: { lt: 400 } }, headers: { x-a: b }, "{{ env.A }}": 1 } }',
      "{ http.get: /me, as: r }, { value: { id: 1 }, as: r }, assert: r.id",
      "{ http.get: /me, as: r }, { value: { id: 1 }, as: r, skip_if: env.A }, assert: r.id",
      "{ value: { id: 1 }, as: r }, { http.get: /me, as: r, skip_if: env.A }, assert: r.id",
      "{ http.get: /me, as: r, expect_error: { code: A } }, assert: r.code, expect: { message: a }",
      "{ http.get: /me, as: r }, { http.get: /me, catch: r }, assert: r.code",
      "{ value: { id: 1 }, as: r }, { steps: [assert: env.A, { http.get: /me, as: r }], catch: e }, assert: r.id",
      '{ http.get: /me, as: r, for_each: [1], expect: { status: 200 } }, expect: [{ status: 200 }], assert: "r[0].status == r.length"',
      "{ http.get: /me, as: r }, { for_each: [1, 2], steps: [{ assert: r.id, skip_if: item == 1 }, { value: { id: 1 }, as: r }] }",
      "{ value: { id: 1 }, skip_if: env.A }, { http.get: /b, skip_if: not env.A }, expect: { id: 1 }",
      "{ value: { id: 1 }, as: r, defer: [{ http.get: /me, as: r }] }, assert: r.id",
      '{ http.get: /me, as: r }, assert: "r.text.length > 0 and r.text[0] == r.url.slice(1)"',
      "{ within: rest.api, steps: [{ do: 'GET \"/me\"', steps: [{ do: 'read field \"a\"', expect: { id: 1 } }] }] }",
      "{ http.get: /me, as: r, while: r is not defined or r.body.next }",
      `{ http.get: /me, as: r }, assert: ["'a' in r.text", "'a' in r.redirects", "'a' in r.headers", "r.text | first"]`,
      "{ steps: [{ http.get: /me, skip_if: not env.A }], as: r }, { value: '{{ r }}', expect: null }",
    ].map((steps) => [steps, ""]),
    options,
  ));

test("a misspelt name under a guard, and a loose expected error, get warnings", () =>
  expectDiagnostics(
    [
      [
        "{ http.get: /me, as: res }, assert: rse.body.password is not defined",
        '3:39 warning: nothing defines "rse" here, so it is always missing (did you mean "res"? If you mean it, add allow: unknown-name)',
      ],
      [
        "{ http.get: /me, as: r }, { log: a, skip_if: response.body.id is not defined }",
        '3:48 warning: nothing defines "response" here, so it is always missing (did you mean "r"? If you mean it, add allow: unknown-name)',
      ],
      [
        "assert: user.password is not defined",
        '3:11 warning: nothing defines "user" here, so it is always missing (set it in vars, or with `as` in an earlier step; if you mean it, add allow: unknown-name)',
      ],
      [
        "assert: r.body is not defined, { http.get: /me, as: r }",
        '3:11 warning: nothing defines "r" here, so it is always missing (set it in vars, or with `as` in an earlier step; if you mean it, add allow: unknown-name)',
      ],
      [
        '{ value: 1, as: token }, log: "{{ tokne | default(1) }}"',
        '3:37 warning: nothing defines "tokne" here, so it is always missing (did you mean "token"? If you mean it, add allow: unknown-name)',
      ],
      [
        "{ value: 1, expect: 2, expect_error: { name: CheckFailure } }",
        "3:15 warning: beside expect_error, a failed expect counts as the expected error, and an error means that expect never runs (keep one: expect checks a result, and expect_error an error; if you mean it, add allow: loose-expected-error)",
      ],
      [
        'exec: [bash, -c, "test -f a; echo"]',
        "3:20 warning: the script would go on, and pass, if this failed: test -f a (start it with set -e, or join its commands with &&; if you mean it, add allow: shell-ignores-failure)",
      ],
      [
        'exec: { shell: "set -e; ! grep a b; echo" }',
        "3:18 warning: the script would go on, and pass, if this failed: ! grep a b (set -e overlooks a command with !, so end it with || exit 1; if you mean it, add allow: shell-ignores-failure)",
      ],
      ['exec: [sh, -ec, "test -f a; echo"], exec: { shell: "set -e; ! grep a b || exit 1; ! grep c d" }', ""],
      ['log: "{{ limit | default(1) }} {{ options.size | default(1) }}"', ""],
      ["{ log: a, skip_if: verbose is not defined }", ""],
      ["assert: limit is not defined or limit > 0", ""],
      ["assert: (limit | default(1)) > 0", ""],
      ["{ http.get: /me, as: r }, assert: rs is not defined", ""],
      ["value: 1, { expect: 2, expect_error: { name: CheckFailure } }", ""],
    ],
    options,
  ));

test("allow counts only as a key of a step or a document, and must name a rule", () =>
  expectDiagnostics(
    [
      ["{ assert: a is not defined, allow: unknown-name }", ""],
      ["{ steps: [assert: a is not defined], allow: [no-checks, unknown-name] }", ""],
      [
        'value: { allow: unknown-name, b: "{{ evn | default(1) }}" }',
        '3:40 warning: nothing defines "evn" here, so it is always missing (did you mean "env"? If you mean it, add allow: unknown-name)',
      ],
      [
        'value: { steps: [{ allow: unknown-name, b: "{{ evn | default(1) }}" }] }',
        '3:50 warning: nothing defines "evn" here, so it is always missing (did you mean "env"? If you mean it, add allow: unknown-name)',
      ],
      ["{ log: a, allow: [unknown-nam] }", '3:21 unknown rule "unknown-nam" (did you mean "unknown-name"?)'],
      ["{ log: a, allow: all }", '3:20 unknown rule "all" (a warning names its rule; docs/warnings.md lists them all)'],
    ],
    options,
  ));

test("a plugin's own result schema is followed through references and choices", () => {
  const result = {
    anyOf: [{ $ref: "#/$defs/found" }, { type: "object", additionalProperties: false, properties: { reason: {} } }],
    $defs: {
      found: { type: "object", additionalProperties: false, properties: { id: {} }, patternProperties: { "^x-": {} } },
    },
  };
  const schema = { type: "object", additionalProperties: false, required: ["like"], properties: { like: {} } };
  const find = `{ description: "Finds.", matchers: ["like"], run() {}, ...${JSON.stringify({ result, schema })} }`;
  return expectDiagnostics(
    [
      ["{ own.find: { like: 1 }, expect: { id: 1, reason: a, x-a: 1 }, allow: own-rule }", ""],
      [
        "{ own.find: { like: 1 }, expect: { label: 1 } }",
        '3:38 the result of own.find has no key "label" (known: id, reason)',
      ],
      ["own.find: {}", '3:13 missing key "like"'],
      ["{ log: a, allow: no-check }", '3:20 unknown rule "no-check" (did you mean "no-checks"?)'],
    ],
    {
      wrap: options.wrap,
      files: {
        "runsheet.config.toml": '[project]\nplugins = ["own.js"]',
        "own.js": `export default { name: "own", actions: { find: ${find} } };`,
      },
    },
  );
});
