// biome-ignore-all lint/suspicious/noTemplateCurlyInString: a dollar sign before a template is what one test is about
import assert from "node:assert/strict";
import { test } from "node:test";
import { parseDuration, parseTimeSpan } from "../../src/base/duration.ts";
import { keysAsWritten, noteKeyOrder, noteTypedNumber, numberAsTyped } from "../../src/base/written.ts";
import { headerMapping } from "../../src/kit/http/headers.ts";
import { createTemplateEngine } from "../../src/template/engine.ts";
import { instantOf } from "../../src/template/instant.ts";
import { scopeWith } from "../properties/support.ts";
import { expectAssertions, expectValues, templates } from "./language.ts";

test("a bare expression may end in a filter", () =>
  expectValues(
    [
      ["3 == items | length", true],
      ["items | length", 3],
      ["not items | length", false],
      ["items | reverse | first", 3],
      ["items |", "mistake: this expression ends too soon"],
      ["items | join(", "mistake: this expression ends too soon"],
      ["[1, 2", "mistake: this expression ends too soon"],
      ["items.", "mistake: this expression ends too soon"],
    ],
    { items: [1, 2, 3] },
  ));

test("a name comes with the keys that are read in it", () => {
  const { names } = templates.expression("r.body.items[0].id == a['b-c'][i].d and (s).text.includes('x') and whole");
  assert.deepEqual(Object.fromEntries(names.map(({ name, keys }) => [name, keys])), {
    r: ["body", "items", 0, "id"],
    a: ["b-c"],
    i: [],
    s: ["text"],
    whole: [],
  });
});

test("durations have hours and days, and a span has a sign and no limit", () => {
  assert.deepEqual(["1.5h", "2d"].map(parseDuration), [5_400_000, 172_800_000]);
  assert.deepEqual(["-1h30m", "+365d", "1h 500ms"].map(parseTimeSpan), [-5_400_000, 31_536_000_000, 3_600_500]);
  assert.throws(() => parseDuration("25d"), /too long/);
  for (const bad of ["1w", "1h-5m", "", 5]) assert.throws(() => parseTimeSpan(bad), /is not a duration/);
});

test("a plugin's function replaces a built-in, and can neither wait nor give nothing", () => {
  const engine = createTemplateEngine(
    {},
    {
      now: (a, b) => a + b,
      roll() {
        return this.random();
      },
      later: async () => 1,
      blank() {},
    },
  );
  const value = (source) => engine.expression(source).evaluate(scopeWith({}));
  assert.equal(value("now(1, 2)"), 3);
  assert.equal(value("roll()"), value("roll()"));
  assert.throws(() => value("later()"), /later gave a promise, and a function cannot wait/);
  assert.throws(() => value("blank()"), /blank\(\) gives nothing/);
  assert.equal(engine.expression("rol()").problems[0].hint, 'did you mean "roll"?');
});

test("every spelling of a timestamp names the instant that JavaScript reads in the plain one", () => {
  const spellings = [
    "2024-05-01T12:00:00+06:00",
    "2024-05-01t06:00:00.000z",
    "2024-05-01T06:00:00,0Z",
    "2024-05-01T11:30+0530",
    "2024-05-01 03:00:00-03",
    "2024-05-01 06:00:00",
    "2024-05-01 06:00:00 UTC",
    "2024-05-01 08:00:00 +0200 CEST",
    "2024-05-01 06:00:00 +0000 UTC m=+0.001",
    "2024-05-01T08:00:00+02:00[Europe/Paris]",
    "2024-04-30T24:00:00-06:00",
    "2024/05/01 06:00:00 +0000",
    "20240501T060000Z",
    "Wed, 01 May 2024 06:00:00 GMT",
    "Wednesday, 01-May-24 06:00:00 GMT",
    "Wed May  1 06:00:00 2024",
    "Wed May 01 06:00:00 +0000 2024",
    "1 May 2024 01:00 EST",
    "Wed, 1 May 2024 08:00:00 +0200 (CEST)",
    "Wed May 01 2024 08:00:00 GMT+0200 (Central European Summer Time)",
    "/Date(1714543200000+0200)/",
  ];
  const instant = BigInt(Date.parse("2024-05-01T06:00:00Z")) * 1_000_000n;
  assert.deepEqual(
    spellings.filter((text) => instantOf(text) !== instant),
    [],
  );
  const others = [
    "2023-02-29",
    "2024-13-01",
    "2024-05-01T25:00Z",
    "2024-05-01T10:00+24:00",
    "2024-05-01x",
    "1714543200",
  ];
  assert.deepEqual(others.filter(instantOf), []);
});

test("timestamps are ordered as instants, and numbers in text are suspect", () =>
  expectAssertions(
    [
      ["early > late", "failed"],
      ["early < late and late is gt(early)", "passed"],
      ["'2024-05-01T10:00:00.000000002Z' > '2024-05-01T10:00:00.000000001Z' > late", "passed"],
      ["'Fri, 03 May 2024 00:00:00 GMT' > 'Wed, 01 May 2024 00:00:00 GMT' >= '2024-05-01'", "passed"],
      [
        "[late, early] | sort == [early, late] and [early, late] | max == late and [late, early] | min == early",
        "passed",
      ],
      ["[{at: early}, {at: late}] | sort(true, attribute='at') | map('at') == [late, early]", "passed"],
      ["[early, late] | select('ge', late) == [late]", "passed"],
      ["late > '2024-04' and late > '' and 'b' > 'a'", "passed"],
      ["'never' > late", 'mistake: cannot order text ("never") against text ("2024-05-01T10:00:00Z")'],
      ["late == '2024-05-01T10:00:00+00:00'", "failed"],
      ["['b', 'A', 'C'] | sort == ['A', 'b', 'C'] and ['b', 'C'] | sort(case_sensitive=true) == ['C', 'b']", "passed"],
      ["'9' > '10'", "passed number-as-text"],
      ["['9', '10'] | max == '9'", "passed number-as-text"],
      ["['9', '10'] | sort == ['10', '9']", "passed number-as-text"],
      ["'010' > '009' and '20240502' > '20240501' and '1.2.3' < '1.3' and ['2', '1'] | sort == ['1', '2']", "passed"],
    ],
    { early: "2024-05-01T12:00:00+06:00", late: "2024-05-01T10:00:00Z" },
  ));

const absent = {
  body: { user: { name: "a", password: "x" }, none: null, list: [{ owner: { id: 1 }, role: "a" }], empty: [] },
  json: '{"password": "x"}',
  bytes: Buffer.from("x"),
};

test("a negative check needs the parent of its field", () => {
  const missing = 'failed: body.account is missing, so it cannot be asked for "key"';
  expectAssertions(
    [
      ["body.user.key is not defined and body.list[1] is not defined", "passed"],
      ["body.account.key is not defined", missing],
      ["body.account.key.more is undefined", missing],
      ["not (body.account.key | lower is defined)", missing],
      ["(body.account.key is defined) == false", missing],
      ["body.account.key is not defined or body.account.key > 1", missing],
      ["body.none.key is not defined", 'failed: body.none is null, so it cannot be asked for "key"'],
      ["body.list.key is not defined", 'failed: body.list is a list, so it cannot be asked for "key"'],
      ["body.list[1].key is not defined", 'failed: body.list[1] is missing, so it cannot be asked for "key"'],
      ["body.account is not defined or body.account.key is not defined", "passed"],
      ["body.account.key is not defined or body.account is not defined", "passed"],
      ["body.account.key is defined or body.user.name is defined", "passed"],
      ["not (body.account.key is defined and false)", "passed"],
      ["body.account.key | default(1) == 1 and (2 if body.none.key is defined else 1) == 1", "passed"],
      ["body.user.name.key | default(1) == 1", "passed"],
      ["body | jsonpath('$.user.key') == [] and body | jsonpath('$..key') == []", "passed"],
      ["body | jsonpath('$.empty[*].a.b') == [] and body | jsonpath('$.list[?@.role == \"a.b\"].id') == []", "passed"],
      ["body | jsonpath('$.account.key') == []", 'failed: $.account is missing, so it cannot be asked for "key"'],
      ["not body | jsonpath(\"$['none'].key\")", `failed: $['none'] is null, so it cannot be asked for "key"`],
      [
        "body | jsonpath('$.list[*].user.key') == []",
        'failed: $.list[*].user is missing, so it cannot be asked for "key"',
      ],
      ["body | jsonpath('$.account.key') | first | default(1) == 1", "passed"],
      ["body.list | selectattr('owner.key', 'defined') == []", "passed"],
      [
        "body.list | selectattr('user.key', 'defined') == []",
        'failed: item [0].user is missing, so it cannot be asked for "key"',
      ],
    ],
    absent,
  );
  expectValues([["body.account.key is not defined", true]], absent);
});

test("a field of text, of an unset name, or one typo from a real one is suspect", () =>
  expectAssertions(
    [
      ["json.password is not defined", "passed field-of-text"],
      ["json.user.password is not defined", "passed field-of-text"],
      ["bytes.password is not defined", "passed field-of-text"],
      ["json | jsonpath('$.password') == []", "passed field-of-text"],
      ["json.password | default(1) == 1", "passed field-of-text"],
      ["json[99] is not defined and unset is not defined and unset.a | default(1) == 1", "passed"],
      ["unset.body.password is not defined", "passed unknown-name"],
      ["body.user.pasword is not defined", "passed unknown-key"],
      ["body | jsonpath('$.user.Password') == []", "passed unknown-key"],
      ["body.list | selectattr('rol', 'defined') == []", "passed unknown-key"],
      ["body.users is not defined and body.user.game is not defined", "passed"],
    ],
    absent,
  ));

test("a header is read as a number against a number, and searched line by line", () =>
  expectAssertions(
    [
      ["h['X-Left'] == 0 and 0 == h['x-left'] and h['x-left'] == '0' and h['x-left'] in [0, 1]", "passed"],
      ["h['x-left'] != 0", "failed"],
      ["h['x-left'] not in [0]", "failed"],
      ["h.limit > 9 and h.limit > h.nine and h.limit is gt(9) and (h.limit | default(0)) > 9", "passed"],
      ["h.on == true and not h.on != true", "passed"],
      ["'SameSite=None' not in h['set-cookie']", "failed"],
      ["h['set-cookie'].includes('SameSite') and 'Secure' not in h['set-cookie']", "passed"],
      ["[{h: h}] | selectattr('h.limit', 'eq', 10) | length == 1", "passed"],
      ["h.on > 1", 'mistake: cannot order text ("true") against a number (1)'],
      ["plain.limit == 10", "failed"],
    ],
    {
      plain: { limit: "10" },
      h: headerMapping([
        ["X-Left", "0"],
        ["Limit", "10"],
        ["Nine", "9"],
        ["On", "true"],
        ["Set-Cookie", "a=1"],
        ["Set-Cookie", "b=2; SameSite=None"],
      ]),
    },
  ));

test("a failed comparison of long values says where they first differ", () => {
  const list = Array.from({ length: 500 }, (_item, id) => ({ id }));
  const at = "failed: the first difference is at";
  expectAssertions(
    [
      ["list == other", `${at} [250].id: 250 on the left, -1 on the right`],
      ["list == list.slice(0, 499)", `${at} [499]: {"id":499} on the left, nothing on the right`],
      ["a == b", `${at} offset 1: 0xff (of 2 bytes) on the left, 0xfe (of 2 bytes) on the right`],
    ],
    { list, other: list.with(250, { id: -1 }), a: Buffer.of(0, 255), b: Buffer.of(0, 254) },
  );
});

test("an excerpt never holds part of a secret", () => {
  const secret = "s3cr3t-".repeat(20);
  const scope = scopeWith({ a: `${secret}a`, b: `${secret}b`, c: secret.replace("3", "4") });
  scope.host.redact = (text) => text.replaceAll(secret, "[redacted]");
  assert.deepEqual(templates.expression("a == b").explain(scope).reasons, [
    'the first difference is at character 141: "[redacted]a" on the left, "[redacted]b" on the right',
  ]);
});

test("a dollar sign before a template is suspect, unless money follows", () => {
  const [warning] = templates.value({ url: "/users/${{ captures.id }}" }).warnings;
  assert.deepEqual([warning.rule, warning.path, warning.target], ["dollar-braces", ["url"], { offset: 7, length: 3 }]);
  assert.match(warning.hint, /^write \{\{ id \}\}, with no \$/);
  const meant = ["${{ order.total }}", "{{ '$' }}{{ n }}", "{% raw %}${{ id }}{% endraw %}", "${id} {{ a }}"];
  assert.deepEqual(templates.value(meant).warnings, []);
});

test("typed digits and the order of keys come through templates and merge", () => {
  const order = { sig: "x", 20: "a", price: 12 };
  noteKeyOrder(order, ["sig", "20", "price"]);
  noteTypedNumber(order, "price", "12.00");
  const filled = templates
    .value({ copy: order, one: "{{ order.price }}", sum: "{{ order.price + 0 }}", all: "{{ order | merge({b: 1}) }}" })
    .render(scopeWith({ order }));
  assert.deepEqual(keysAsWritten(filled.copy), ["sig", "20", "price"]);
  assert.deepEqual(keysAsWritten(filled.all), ["sig", "20", "price", "b"]);
  const typed = [numberAsTyped(filled.copy, "price"), numberAsTyped(filled.all, "price"), numberAsTyped(filled, "one")];
  assert.deepEqual([...typed, numberAsTyped(filled, "sum")], ["12.00", "12.00", "12.00", undefined]);
});
