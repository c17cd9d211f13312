import { test } from "node:test";
import { expectOutcomes, runPassing } from "../support/scenarios.ts";

const heading = `vars: { n: 3, user: { name: Ada Lovelace, roles: [a, b] }, empty: null, rows: [{ id: 2, on: true }, { id: 1, on: false }] }`;

const giving = (table) =>
  expectOutcomes(
    table.map(([template, value]) => [`{ value: ${JSON.stringify(template)}, expect: { $eq: ${value} } }`, "passed"]),
    { heading, env: { BRACES: "{{ n }}" } },
  );

test("a whole template keeps its type, and one in text is written out", () =>
  giving([
    ["{{ n }}", "3"],
    ["{{ empty }}", "null"],
    ["{{ user.roles }}", "[a, b]"],
    [" {{ n }}", '" 3"'],
    ["roles: {{ user.roles }}", `'roles: ["a","b"]'`],
    ["{{ 9007199254740993 + 2 }}", "9007199254740995"],
    ["{{ '<a&b>' }}!", '"<a&b>!"'],
    ["{{ env.BRACES | length }}", "7"],
    ["{% raw %}{{ n }}{% endraw %}", `"{{ env.BRACES }}"`],
    ["{% for role in user.roles %}{{ loop.index }}{{ role }}{% else %}none{% endfor %}", "1a2b"],
    ["{% for key, value in { a: 1 } %}{{ key }}={{ value }}{% endfor %}", "a=1"],
    ["{% set m = n * 2 %}{% if m > 6 %}big{% elif m == 6 %}six{% else %}small{% endif %}", "six"],
  ]));

test("expressions are strict, and mean what they read as", () =>
  giving([
    ["{{ 1 == '1' }}", "false"],
    ["{{ [1, { a: 2 }] == [1, { a: 2 }] }}", "true"],
    ["{{ not 1 == 2 }}", "true"],
    ["{{ not [] and not {} and not '' and not 0 and not empty }}", "true"],
    ["{{ 'a' in user.roles and 'name' in user and 'Love' in user.name and 'c' not in user.roles }}", "true"],
    ["{{ [7 // 2, 7 % 4, 2 ** 3, 7 / 2, -n, 1 - 2 - 3] }}", "[3, 3, 8, 3.5, -3, -4]"],
    ["{{ 'a' ~ n }}", "a3"],
    ["{{ 'big' if n > 5 else 'small' }}", "small"],
    ["{{ user.age | default(36) }}", "36"],
    [
      "{{ [user.age is defined, n is odd, n is number, empty is none, n is divisibleby(3)] }}",
      "[false, true, true, true, true]",
    ],
    ["{{ [not env.NOT_SET, env.NOT_SET == '', env.NOT_SET or 'else'] }}", "[true, false, else]"],
    ["{{ user['roles'][1] }}", "b"],
    ["{{ [uuid() | length, now() | length, which('no-such-program') or 'no', range(3)] }}", "[36, 24, no, [0, 1, 2]]"],
  ]));

test("filters", () =>
  giving([
    ["{{ user.name | snake_case }}", "ada_lovelace"],
    ["{{ 'é' | base64 }}", "w6k="],
    ["{{ user.roles | json }}", `'["a","b"]'`],
    [`{{ '{"id":9007199254740993}' | from_json }}`, "{ id: 9007199254740993 }"],
    ["{{ rows | jsonpath('$[?@.on == true].id') }}", "[2]"],
    ["{{ user | jsonpath('$.nothing') }}", "[]"],
    ["{{ ['12' | int, '1.5' | float, 2.567 | round(1), -2 | abs, n | string] }}", '[12, 1.5, 2.6, 2, "3"]'],
    ["{{ [' a ' | trim | upper, 'A' | lower, 'a-b' | replace('-', '+'), 'a b' | urlencode] }}", "[A, a, a+b, a%20b]"],
    ["{{ rows | map('id') | sort | join(',') }}", '"1,2"'],
    ["{{ [rows | selectattr('on') | length, user.roles | first, user.roles | last] }}", "[1, a, b]"],
    [
      "{{ [[1, 1, 2] | unique, [1, 2] | reverse, [1, 2] | sum, [1, 2] | min, [1, 2] | max] }}",
      "[[1, 2], [2, 1], 3, 1, 2]",
    ],
    ["{{ [{ a: 1 } | keys, { a: 1 } | values] }}", "[[a], [1]]"],
  ]));

test("what is undefined or makes no sense is a mistake, never empty text", () =>
  expectOutcomes(
    [
      ['value: "Hello {{ user.nme }}"', 'mistake: user has no field "nme"'],
      ["assert: user.age != 3", 'mistake: user has no field "age"'],
      ["assert: not user.age", 'mistake: user has no field "age"'],
      ['value: "{{ user.roles[2] }}"', "mistake: user.roles has no item 2: its length is 2"],
      ['value: "{{ empty.a }}"', 'mistake: empty is null, so it has no field "a"'],
      ['value: "a{{ env.NOT_SET }}"', "mistake: the environment variable NOT_SET is not set"],
      ['value: "{{ [env.NOT_SET] }}"', "mistake: the environment variable NOT_SET is not set"],
      ["assert: n < '4'", 'mistake: cannot order a number (3) against text ("4")'],
      [`value: "{{ n + '4' }}"`, 'mistake: "+" cannot take a number (3) and text ("4")'],
      ['value: "{{ n / 0 }}"', "mistake: division by zero"],
      [`value: "{{ 'x' | int }}"`, 'mistake: "x" is not a number'],
      [`value: "{{ '' | from_json }}"`, "mistake: from_json: Unexpected end of JSON input"],
      [`value: "{{ user | jsonpath('name') }}"`, 'mistake: jsonpath: Expected "$" but "n" found.'],
      [`value: "{{ ''.constructor }}"`, 'mistake: "" is text, so it has no field "constructor"'],
      [`value: "{{ user['__proto__'] }}"`, 'mistake: user has no field "__proto__"'],
      [`{ value: 1, skip: true, as: x }, value: "{{ x }}"`, 'mistake: undefined variable "x"'],
    ],
    { heading },
  ));

test("a failed assert shows each operand", () =>
  expectOutcomes(
    [
      [
        "assert: user.roles | length == n",
        `check: assertion failed: user.roles | length == n
user.roles is ["a","b"]
user.roles | length is 2
n is 3`,
      ],
      [
        'assert: ["{{ n == 3 }}", n > 5, empty]',
        `check: assertion failed: n > 5
n is 3 | check: assertion failed: empty
empty is null`,
      ],
      ["assert: false", "check: assertion failed: false"],
    ],
    { heading },
  ));

test("dates and digits stay as they were typed, in YAML and in TOML", () =>
  runPassing(
    `
    scenario: yaml
    steps:
      - value: [2026-01-02, 2026-01-02T03:04:05.000+01:00, "090", no, 9007199254740993]
        as: all
      - assert: all | json == '["2026-01-02","2026-01-02T03:04:05.000+01:00","090","no",9007199254740993]'
    `,
    {
      files: {
        "scenarios/b.toml": `
          scenario = "toml"
          [[steps]]
          value = [2026-01-02, 2026-01-02 03:04:05+01:00, 03:04:05, 9007199254740993]
          expect = ["2026-01-02", "2026-01-02 03:04:05+01:00", "03:04:05", "{{ 9007199254740992 + 1 }}"]
        `,
      },
    },
  ));
