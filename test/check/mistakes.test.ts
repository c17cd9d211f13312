import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { describeDiagnostic, expectDiagnostics } from "../support/scenarios.ts";

const CHECKS = "steps: [assert: true]";

test("a mistake prints its place, its line and what to do, with all the others, and nothing runs", async () => {
  const app = project({
    "scenarios/good.yaml":
      "scenario: good\nsteps:\n  - fs.write: { path: ran, content: x }\n    expect: { $type: string }\n",
    "scenarios/items.yaml": "scenario: items\nsteps:\n  - value: 1\n    expct: { status: 200 }\n",
    "scenarios/other.toml": 'scenario = "other"\n[[steps]]\nasert = "1"\n',
  });
  const printed = `
    scenarios/items.yaml:4:5 unknown key "expct"
    4 |     expct: { status: 200 }
      |     ^^^^^ did you mean "expect"?`;
  expectRun(await app.run(), 2, printed, "scenarios/other.toml:3:1");
  expectRun(await app.check(), 2, printed, "2 errors");
  expectRun(await app.nodeTest(), 1, 'scenarios/items.yaml:4:5 unknown key "expct"', "scenarios/other.toml:3:1");
  assert.equal(app.has("scenarios/ran"), false);
});

test("mistakes in a step", () =>
  expectDiagnostics(
    [
      ["http.gte: /a", '3:5 unknown action "http.gte" (did you mean "http.get"?)'],
      ["http: { gett: /a }", '3:13 unknown action "http.gett" (did you mean "http.get"?)'],
      ["http.get: { ur: /a }", '3:17 unknown key "ur" (did you mean "url"?)'],
      [
        "http.get: { url: /a, timeout: 5 }",
        "3:35 timeout: 5 is not a duration (write a number and a unit: 500ms, 5s or 2m)",
      ],
      ["http.get: { url: [1] }", "3:22 url: must be text, is a list"],
      ["http.post: { url: 'http://a', json: 1, form: {} }", '3:44 "json" and "form" both give the body (keep one)'],
      [
        "{ value: 1, log: 2 }",
        '3:17 a step has one action, and this one has "value" and "log" (start a new step with -)',
      ],
      [
        "given: nothing to do",
        "3:5 warning: this step does nothing (give it an action or an expect; keys of one step line up, with one -; if you mean it, add allow: empty-step)",
      ],
      ["expect: 1", '3:5 "expect" has no result to work on (no action comes before it)'],
      ["as: x", '3:5 "as" has no result to work on (no action comes before it)'],
      ["{ value: 1, as: a-b }", '3:21 as: must be a name of letters, digits and _, is "a-b"'],
      ["{ value: 1, expect: { $gtee: 1 } }", '3:27 unknown operator "$gtee" (did you mean "$gte"?)'],
      ["{ value: 1, expect: { $regex: '(' } }", "3:35 invalid regular expression: /(/: Unterminated group"],
      [
        "{ value: 1, expect: { $type: text } }",
        '3:34 unknown type "text" (known: string, number, integer, boolean, null, array, object)',
      ],
      ["{ value: 1, expect: { $len: many } }", '3:33 this operator takes a number or a matcher, and is given "many"'],
      ["{ value: 1, expect: { $in: 1 } }", "3:32 this operator takes a list, and is given 1"],
      [
        "{ value: 1, expect: { $any_of: [] } }",
        "3:36 this operator takes a list of at least one matcher, and is given []",
      ],
      [
        "{ value: 1, expect: { $eq: { $gt: 1 } } }",
        '3:34 "$gt" cannot stand here, where values are compared as they are (for a key that is really named so, write $$gt)',
      ],
      [
        "{ value: 1, expect: { $model: Nobody } }",
        '3:35 unknown model "Nobody" (define it in this file, or under models/)',
      ],
      ["{ value: 1, expect: { $with: {} } }", "3:27 $with needs a $model beside it"],
      [
        'value: "{{ nope }}"',
        '3:16 undefined variable "nope" (set it in vars or params, or with `as` in an earlier step)',
      ],
      ['value: "{{ 1 | uper }}"', '3:20 unknown filter "uper" (did you mean "upper"?)'],
      ['value: "{{ 1 + }}"', '3:20 unexpected "}}" in this template'],
      ['value: "{{ 1"', "3:12 this template ends too soon (close each quote, bracket and {{, and end each if and for)"],
      [
        'value: "{% if true %}a"',
        "3:12 this template ends too soon (close each quote, bracket and {{, and end each if and for)",
      ],
      [`value: "{% include 'a' %}"`, '3:16 unknown template tag "include" (known: if, for, set, raw)'],
      ['value: "{{ uid() }}"', '3:16 unknown function "uid" (did you mean "uuid"?)'],
      ['value: "{{ 1 is defind }}"', '3:21 unknown test "defind" (did you mean "defined"?)'],
      ['value: "{{ item }}"', '3:16 undefined variable "item" (it exists only in a step with for_each)'],
      ['value: "{{ outcome }}"', '3:16 undefined variable "outcome" (it exists only in defer and defer_global)'],
      ["value: {{ 1 }}", '3:12 a template must be quoted here, or YAML reads its braces (write "{{ ... }}")'],
      ["value: 0123", '3:12 0123 would lose its leading zero (quote it: "0123")'],
      ["assert: 1 = 1", '3:15 unexpected "=" in this expression (to compare, write ==)'],
      ["assert: []", "3:13 assert: must have at least 1 item, has 0"],
      ["wait: 5", "3:11 wait: 5 is not a duration (write a number and a unit: 500ms, 5s or 2m)"],
      ["wait: 5 sec", '3:11 wait: "5 sec" is not a duration (write a number and a unit: 500ms, 5s or 2m)'],
      ["{ value: 1, timeout: 5 }", "3:26 timeout: must be a duration with its unit (500ms, 5s, 2m) or 0, is 5"],
      ["{ value: 1, ensure: { attempts: 0 } }", "3:37 attempts: must be at least 1, is 0"],
      ["{ value: 1, ensure: { atempts: 2 } }", '3:27 unknown key "atempts" (did you mean "attempts"?)'],
      ["{ value: 1, for_each: 3 }", "3:27 for_each: must be a list, is 3"],
      [
        "{ value: 1, skip_if: nope }",
        '3:26 undefined variable "nope" (set it in vars or params, or with `as` in an earlier step)',
      ],
      [
        "{ value: 1, catch: { errors: [] , as: 1 } }",
        "3:34 errors: must have at least 1 item, has 0 | 3:43 as: must be a name of letters, digits and _, is 1",
      ],
      ["{ value: 1, steps: [log: a] }", '3:17 "steps" cannot stand beside "value" (a group has no action of its own)'],
      ["steps: []", "3:12 steps: must have at least 1 item, has 0"],
      ["{ value: 1, with: {} }", '3:17 "with" belongs to use, within or do'],
      ["call: ./none.js#f", '3:11 there is no file scenarios/none.js (write "./file.ts#name", relative to this file)'],
      ["exec: { cwd: . }", '3:11 give either "command" or "shell"'],
      ["exec: { command: [a], shell: a }", '3:11 give either "command" or "shell"'],
      ["use: nobody", '3:10 unknown context "nobody" (define it in this file, or under contexts/)'],
      ["fake: Nobody", '3:11 unknown model "Nobody" (define it in this file, or under models/)'],
      [
        "click something",
        "3:5 a phrase must stand in a `within` block (a step is otherwise a mapping, such as `log: text`)",
      ],
      ["7", "3:5 a step must be a mapping or a phrase, and this is a number"],
      [
        "{ when: platform == 'linux', value: 1 }",
        '3:13 warning: "when" is only a label, so this step always runs (for a condition, use skip_if; if you mean it, add allow: label-as-condition)',
      ],
    ],
    { wrap: (step) => `scenario: a\nsteps:\n  - ${step}\n  - assert: true\n` },
  ));

test("mistakes in a document", () =>
  expectDiagnostics([
    [`scenaro: a\n${CHECKS}`, '1:1 unknown key "scenaro" (did you mean "scenario"?)'],
    [CHECKS, '1:1 a document needs one of the keys scenario, context, model (add "scenario" with a title)'],
    [
      "- 1",
      "1:1 a document must be a mapping with one of the keys scenario, context, model, and this is a list (a data file belongs in a folder whose name starts with _)",
    ],
    [
      `scenario: a\ncontext: b\n${CHECKS}`,
      "2:1 a document cannot be both a scenario and a context (put --- between them)",
    ],
    ["scenario: a", '1:1 missing key "steps"'],
    ["scenario: a\nsteps: []", "2:8 steps: must have at least 1 item, has 0"],
    [`scenario: ""\n${CHECKS}`, "1:11 scenario: must have at least 1 character, has 0"],
    [`scenario: a\ntag: [b]\n${CHECKS}`, '2:1 unknown key "tag" (did you mean "tags"?)'],
    [`scenario: a\ntags: [b c]\n${CHECKS}`, '2:8 tags[0]: must be one word, with no spaces or brackets, is "b c"'],
    [`scenario: a\ntimeout: 5\n${CHECKS}`, "2:10 timeout: must be a duration with its unit (500ms, 5s, 2m) or 0, is 5"],
    [
      `scenario: "{{ nope }}"\n${CHECKS}`,
      '1:15 undefined variable "nope" (set it in vars or params, or with `as` in an earlier step)',
    ],
    [
      `scenario: a\nskip_if: 1 < "a"\n${CHECKS}`,
      '2:12 cannot order a number (1) against text ("a") (make a number of the text with | int or | float)',
    ],
    [
      `scenario: a\nparams: []\n${CHECKS}`,
      "2:1 there are no rows, so this scenario would never run (add a row, or mark the scenario with skip)",
    ],
    [`scenario: a\nparams: [{ a: 1, $skp: true }]\n${CHECKS}`, '2:18 unknown mark "$skp" (did you mean "$skip"?)'],
    [`scenario: a\nparams: { columns: [a, b], rows: [[1]] }\n${CHECKS}`, "2:35 this row has 1 cell for 2 columns"],
    [`scenario: a\nparams: _none.csv\n${CHECKS}`, "2:9 cannot read scenarios/_none.csv: there is no such file"],
    [
      `scenario: a\nparams: [{ version: 1.10 }]\n${CHECKS}`,
      '2:21 warning: 1.10 is read as the number 1.1 (to keep it as typed, quote it: "1.10"; if you mean it, add allow: changed-number)',
    ],
    [`scenario: a\nmatrix: { a: [] }\n${CHECKS}`, '2:14 "a" has no values, so the matrix has no rows'],
    [
      `scenario: a\nmatrix: { a: [1], $exclude: [{ a: 1 }] }\n${CHECKS}`,
      "2:1 there are no rows, so this scenario would never run (add a row, or mark the scenario with skip)",
    ],
    [`scenario: a\nmatrix: { a: [1, 2], $exclude: [{ b: 1 }] }\n${CHECKS}`, '2:35 the matrix has no "b" (known: a)'],
    [`scenario: a\nparams: [{ a: 1 }]\nmatrix: { a: [1] }\n${CHECKS}`, '3:11 "a" is in both params and matrix'],
    [
      "scenario: a\nsteps: [log: nothing is checked]",
      "1:11 warning: this scenario checks nothing (add an expect or an assert; if you mean it, add allow: no-checks)",
    ],
    [
      'scenario: a\nsteps: [{ value: "{{ later }}" }, { value: 1, as: later, expect: 1 }]',
      '2:22 undefined variable "later" (set it in vars or params, or with `as` in an earlier step)',
    ],
    [
      `context: a\n${CHECKS}`,
      "1:10 warning: no scenario can see this context (move the file under contexts/; if you mean it, add allow: unseen-document)",
    ],
    [
      `context: c\ninputs: { role: a }\n${CHECKS}\n---\nscenario: a\nsteps: [{ use: c, with: { rol: b } }]`,
      '6:27 the context "c" has no input "rol" (did you mean "role"?)',
    ],
    [
      `context: c\nscope: runs\n${CHECKS}\n---\nscenario: a\n${CHECKS}`,
      '2:8 scope: must be "call", "scenario" or "run", is "runs" (did you mean "run"?)',
    ],
    [
      `context: c\n${CHECKS}\n---\ncontext: c\n${CHECKS}\n---\nscenario: a\n${CHECKS}`,
      '4:10 there are two contexts named "c" (rename one)',
    ],
    [
      `context: b\nsteps: [use: c]\n---\ncontext: c\nsteps: [use: b]\n---\nscenario: a\nsteps: [use: b, assert: true]`,
      "5:14 contexts use each other in a cycle: b → c → b",
    ],
    [
      `context: c\nsteps: [assert: own]\n---\nscenario: a\nvars: { own: 1 }\nsteps: [use: c]`,
      '2:17 undefined variable "own" (a context has its own variables; add this to its inputs)',
    ],
    [
      `model: M\nschema: { type: strng }\n---\nscenario: a\n${CHECKS}`,
      '2:17 unknown type "strng" (did you mean "string"?)',
    ],
    [
      `model: M\nschema: { minLenght: 1 }\n---\nscenario: a\n${CHECKS}`,
      '2:11 unknown schema keyword "minLenght" (did you mean "minLength"?)',
    ],
    [
      `model: M\nschema: { format: emial }\n---\nscenario: a\n${CHECKS}`,
      '2:19 unknown format "emial", which nothing would check (did you mean "email"?)',
    ],
    [`model: M\nschema: { $ref: N }\n---\nscenario: a\n${CHECKS}`, '2:17 unknown model "N" (known: M)'],
    [
      `model: M\nschema: { $ref: "https://schemas.invalid/a.json" }\n---\nscenario: a\n${CHECKS}`,
      "2:17 https://schemas.invalid/a.json is never fetched (save the schema in the project, and refer to the file)",
    ],
    [`x-anything: &step { assert: true }\nscenario: a\nsteps: [*step, { <<: *step, name: merged }]`, ""],
  ]));

test("mistakes in TOML have positions too", () =>
  expectDiagnostics(
    [
      ['scenario = "a"\n[[steps]]\nvalue = 1\nexpct = 1', '4:1 unknown key "expct" (did you mean "expect"?)'],
      [
        'scenario = "a"\n[[steps]]\nassert = "true"\n[[steps]]\nhttp.get = { url = "/a", heders = {} }',
        '5:26 unknown key "heders" (did you mean "headers"?)',
      ],
      [
        'scenario = "a"\n[[steps]]\nvalue = 1\n[steps.expect]\n"$gtee" = 1',
        '5:1 unknown operator "$gtee" (did you mean "$gte"?)',
      ],
      [
        'scenario = "a"\nsteps = [\n  { assert = "true" },\n  { value = "x {{ nope }}" },\n]',
        '4:19 undefined variable "nope" (set it in vars or params, or with `as` in an earlier step)',
      ],
      ['scenario = "a"\nscenario = "b"', "2:1 duplicate key or table (keep one; a new step starts with [[steps]])"],
      ['scenario = "a\n', '1:14 this quote is never closed (text of several lines goes in """)'],
      ["scenario = “a”", "1:12 curly quotes do not quote text (write straight quotes: \" or ')"],
      ['scenario = "a"\n[[steps]]\nvalue = 0123', "3:9 a number cannot start with 0 (quote it)"],
      ['scenario = "a"\n[[steps]]\nvalue = {{ x }}', '3:9 a template must be quoted (write "{{ ... }}")'],
    ],
    { extension: "toml" },
  ));

test("mistakes in the config", async () => {
  const table = [
    ["[run]\nconcurency = 2", '2:1 unknown option "concurency" (did you mean "concurrency"?)'],
    ["[run]\nconcurrency = 0", "2:15 concurrency: must be at least 1, is 0"],
    ["[run]\ntimeout = 60", "2:11 timeout: 60 is not a duration (write a number and a unit: 500ms, 5s or 2m)"],
    ['[run]\nuse = ["nobody"]', '2:7 use: unknown context "nobody" (define it under contexts/)'],
    ['[run]\nreporter = ["junt"]', '2:12 reporter: unknown reporter "junt" (did you mean "junit"?)'],
    ['[run]\nprofile = "nowhere"', '2:11 unknown profile "nowhere" (add [profiles.nowhere] to the config)'],
    ["[runn]", '1:2 unknown key "runn" (did you mean "run"?)'],
    [
      '[vars]\na = "{{ env.NOT_SET_ANYWHERE }}"',
      "2:13 the environment variable NOT_SET_ANYWHERE is not set (set it, or add | default(...))",
    ],
    ['[plugins.htp]\nbase_url = "a"', '1:10 there is no plugin "htp" (did you mean "http"?)'],
    ['[plugins.http]\nbaseurl = "a"', '2:1 unknown key "baseurl" (did you mean "base_url"?)'],
    ['[project]\nplugins = ["./none.js"]', '2:12 cannot find the plugin "./none.js" (there is no file none.js)'],
    [
      '[project]\nplugins = ["no-such-package"]',
      '2:12 cannot find the plugin "no-such-package" (install it with: npm install --save-dev no-such-package)',
    ],
    [
      "[plugins.assert]\nenabled = false",
      '2:9 the plugin "assert" is turned off (remove enabled = false from [plugins.assert])',
    ],
  ];
  const said = [];
  for (const [config] of table) {
    const app = project({ "runsheet.config.toml": config, "scenarios/a.yaml": `scenario: a\n${CHECKS}` });
    const { code, stdout } = await app.check(["--format=json"]);
    assert.equal(code, 2, config);
    said.push([config, JSON.parse(stdout).diagnostics.map(describeDiagnostic).join(" | ")]);
  }
  assert.deepEqual(said, table);
});

test("check prints annotations for GitHub, and passes with only warnings", async () => {
  const app = project({ "scenarios/a.yaml": "scenario: a\nsteps: [log: a]" });
  expectRun(await app.check(), 0, "1 case in 1 file: no errors, 1 warning");
  app.write({ "scenarios/b.yaml": "scenario: b\nsteps: [asert: true]" });
  expectRun(
    await app.check(["--format", "github"]),
    2,
    /^::error file=scenarios\/b.yaml,line=2,col=9.*::unknown/m,
    /^::warning /m,
  );
});
