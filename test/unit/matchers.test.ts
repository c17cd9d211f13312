import assert from "node:assert/strict";
import { test } from "node:test";
import { headerMapping } from "../../src/kit/http/headers.ts";
import { BUILT_IN_OPERATORS } from "../../src/match/matchers/compile.ts";
import { scopeWith } from "../properties/support.ts";
import { evaluated, expectMatches, matcherOf, matchOutcome } from "./language.ts";

const rows = (length, make) => Array.from({ length }, (_item, index) => make(index));

test("each operator's example in the reference passes and fails as it says", () => {
  for (const [name, { example }] of Object.entries(BUILT_IN_OPERATORS)) {
    assert.ok(JSON.stringify(example.matcher).includes(`"${name}"`), name);
    assert.equal(matchOutcome(example.passes, example.matcher), "passed", name);
    assert.doesNotMatch(matchOutcome(example.fails, example.matcher), /^(passed|refused|mistake)/, name);
  }
});

test("timestamps", () => {
  const ago = (seconds) => ({ at: new Date(Date.now() - seconds * 1000).toISOString() });
  const early = '"2024-05-01T12:00:00+06:00"';
  expectMatches([
    [early, "{ $gt: 2024-05-01T10:00:00Z }", `expected greater than "2024-05-01T10:00:00Z", got ${early}`],
    [
      early,
      "{ $gte: 2024-05-01T06:00Z, $lte: 2024-05-01 06:00:00, $gt: 2024-04, $not: { $gt: 2024-05-02 } }",
      "passed",
    ],
    [{ at: new Date(0) }, "{ at: { $lt: 1970-01-02 } }", "passed"],
    ["never", "{ $gt: 2024-05-01 }", 'expected a timestamp greater than "2024-05-01", got "never"'],
    ["never", "{ $not: { $lt: 2024-05-01 } }", 'expected a timestamp less than "2024-05-01", got "never"'],
    [early, "{ $lt: 2024-13-01 }", `expected text less than "2024-13-01", got ${early}`],
    [ago(5), "{ at: { $within: 1h } }", "passed"],
    [ago(-5), "{ at: { $within: 90d } }", "passed"],
    [ago(7200), "{ at: { $not: { $within: 1h } } }", "passed"],
    [Math.floor(Date.now() / 1000), "{ $within: 1h }", "passed"],
    [
      "2024-05-01T13:00Z",
      "{ $within: { duration: 1m, of: 2024-05-01T10:00Z } }",
      'expected a timestamp within 1m of "2024-05-01T10:00Z", got "2024-05-01T13:00Z", which is 3h later',
    ],
    ["soon", "{ $not: { $within: 1m } }", 'expected a timestamp within 1m of now, got "soon"'],
    ["a", "{ $within: 60 }", "refused: 60 is not a duration"],
    ["a", "{ $within: -1m }", 'refused: this operator takes a duration with no sign, and is given "-1m"'],
  ]);
});

test("$sorted, $unique, $at, $empty and the ends of text", () =>
  expectMatches([
    ["[1, 1, 2]", "{ $sorted: true }", "passed"],
    ["[1, 3, 2]", "{ $sorted: true }", "[2]: expected ascending order, but 2 comes after 3 at [1]"],
    ["[2024-05-01T12:00+06:00, 2024-05-01T10:00Z]", "{ $sorted: true }", "passed"],
    ["[a, B]", "{ $sorted: { case_sensitive: false }, $not: { $sorted: true } }", "passed"],
    ["[{ a: { b: 2 }, c: 1 }, { a: { b: 2 }, c: 0 }]", "{ $sorted: { by: [a.b, c], order: desc } }", "passed"],
    ["[{ id: 1 }]", "{ $not: { $sorted: { by: di } } }", "[0].di: expected a value, but the key is missing"],
    [
      "[1, a]",
      "{ $not: { $sorted: true } }",
      '[1]: expected ascending order, but "a" cannot be ordered against 1 at [0]',
    ],
    ['["1", "10", "2"]', "{ $sorted: true }", "passed number-as-text"],
    ["[]", "{ $sorted: { order: up } }", 'refused: this operator takes asc or desc in order, and is given "up"'],
    ["abc", "{ $sorted: true }", 'expected a list, got "abc"'],
    ['[1, "1", [1], { a: 1 }]', "{ $unique: true }", "passed"],
    [
      "[{ a: 1, b: 2 }, { b: 2, a: 1 }]",
      "{ $unique: true }",
      '[1]: expected no repeats, but {"b":2,"a":1} is at [0] too',
    ],
    [[2n ** 60n, 2 ** 60].map((id) => ({ id })), "{ $not: { $unique: { by: id } } }", "passed"],
    ["[{ a: 1 }, { a: 2 }]", "{ $unique: { by: id } }", "[0].id: expected a value, but the key is missing"],
    ["[]", "{ $unique: false }", "refused: this operator takes true or {by}, and is given false"],
    ["[a, b]", "{ $at: { 0: a, -1: b, 2: { $exists: false } }, 1: b }", "passed"],
    ["[a, b]", "{ $at: { -1: a } }", '[-1]: expected "a", got "b"'],
    ["[a]", "{ $not: { $at: { 3: a } } }", '[3]: expected "a", but the list has 1 item'],
    ["{ 0: a }", "{ $at: { 0: a } }", 'expected a list, got {"0":"a"}'],
    ["[a]", "{ $at: 0 }", "refused: this operator takes a mapping from indexes to matchers, and is given 0"],
    ['[[], {}, ""]', "{ $each: { $empty: true } }", "passed"],
    ["[]", "{ $empty: false }", "expected it not to be empty, got []"],
    ["null", "{ $empty: false }", "expected text, a list or a mapping that is not empty, got null"],
    [Buffer.from("%PDF\xff", "latin1"), '{ $starts_with: "%PDF", $contains: PD, $not: { $ends_with: F } }', "passed"],
    ["12", '{ $not: { $starts_with: "3" } }', 'expected text that starts with "3", got 12'],
    ["a", "{ $ends_with: 1 }", "refused: this operator takes text, and is given 1"],
  ]));

test("a header is matched as people read it", () => {
  const lines = [
    "Left: 0",
    "On: true",
    "Vary: Accept",
    "Vary: Origin",
    "Set-Cookie: a=1",
    "Set-Cookie: b=2; SameSite=None",
  ];
  const headers = headerMapping(lines.map((line) => line.split(": ")));
  const cookies = '["a=1","b=2; SameSite=None"]';
  expectMatches(
    [
      [headers, '{ left: { $eq: 0, $lt: 1, $in: [0], $close_to: 0, $any_of: ["0"] }, On: true }', "passed"],
      [headers, '"{{ wanted }}"', "passed"],
      [headers, "{ left: { $not: 0 } }", 'left: expected anything but 0, got "0"'],
      [headers, "{ on: { $not: true } }", 'on: expected anything but true, got "true"'],
      [headers, "{ on: { $not: { $gt: 1 } } }", 'on: expected a number greater than 1, got "true"'],
      [headers, "{ vary: { $regex: ^Origin$, $eq: 'Accept, Origin', $not: Accept } }", "passed"],
      [
        headers,
        "{ set-cookie: { $contains: SameSite, $starts_with: b=, $len: 2, $not: { $regex: Secure } } }",
        "passed",
      ],
      [
        headers,
        "{ set-cookie: { $not: { $contains: SameSite=None } } }",
        `["set-cookie"]: expected anything but {"$contains":"SameSite=None"}, got ${cookies}`,
      ],
      [headers, "{ set-cookie: { $not: a=1 } }", `["set-cookie"]: expected anything but "a=1", got ${cookies}`],
      [[{ headers }, { headers }, { headers }], { $unordered: rows(3, () => ({ headers: { Left: 0 } })) }, "passed"],
      ['{ left: "0" }', "{ left: 0 }", 'left: expected 0, got "0"'],
    ],
    { wanted: { Left: 0 } },
  );
});

test("what passes for a poor reason gives a warning, and what passes for a good one gives none", () => {
  const users = "[{ role: guest, team: { name: a } }, { role: admin, team: { name: b } }]";
  expectMatches([
    ["{ a: 1 }", "{}", "passed empty-matcher"],
    ["{ errors: { a: 1 } }", "{ errors: {} }", "passed empty-matcher"],
    ["{}", "{ $eq: {}, $type: object }", "passed"],
    ["{ user: { password: x } }", "{ user.password: { $exists: false } }", "passed dotted-key"],
    [users, "{ $not: { $contains: { team.name: a } } }", "passed dotted-key"],
    ["{ a.b: 1 }", "{ a.b: 1, a.c: { $exists: false }, example.com/x: { $exists: false } }", "passed"],
    [users, "{ $not: { $contains: { rol: admin } } }", "passed unknown-key"],
    [users, "{ $not: { $contains: { team: { nmae: a } } } }", "passed unknown-key"],
    [users, "{ $not: { $contains: { deleted: true } } }", "passed"],
    ["[{ role: a }, { rol: b }]", "{ $not: { $contains: { rol: admin } } }", "passed"],
    ["[]", "{ $not: { $contains: { rol: admin } } }", "passed"],
    ["{ id: 1, role: a }", "{ $not: { id: 2, rol: a } }", "passed unknown-key"],
    ["[{ password: x }, { password: y }]", "{ $each: { pasword: { $exists: false } } }", "passed unknown-key"],
    ["{ text: a, errors: [], line1: a }", "{ next: &no { $exists: false }, error: *no, line2: *no }", "passed"],
    ['"9"', '{ $gt: "10" }', "passed number-as-text"],
  ]);
  assert.deepEqual(matcherOf({}, {}, { emptyIsAny: true }).warnings, []);
  assert.deepEqual(matcherOf({ a: {} }, {}, { emptyIsAny: true }).warnings[0].path, ["a"]);
});

test("an empty search whose parent was missing matches nothing", () =>
  expectMatches([
    [evaluated("{user: {}} | jsonpath('$.user.key')"), "[]", "passed"],
    [evaluated("{user: {}} | jsonpath('$.usr.key')"), "[]", '$.usr is missing, so it cannot be asked for "key"'],
  ]));

test("habits from other tools get a hint", () => {
  const hint = (actual, matcher) => matcherOf(matcher).match(actual, scopeWith({}))[0].hint;
  assert.equal(hint(200, { lt: 400 }), "an operator starts with $: write {$lt: ...}");
  assert.equal(hint(200, [200, 201]), "for any one of these, write {$in: [200,201]}");
  assert.equal(hint('{"a": 1}', { a: 1 }), "this is JSON as text: read it with | from_json");
});

test("a mismatch of long values says where they first differ", () => {
  const text = (middle) => ({ text: `${"a".repeat(900)}${middle}${"c".repeat(900)}` });
  const around = (middle) => `…"${"a".repeat(30)}${middle}${"c".repeat(29)}"…`;
  const list = rows(100, (id) => ({ id }));
  expectMatches(
    [
      [
        text("Y"),
        text("X"),
        `text: the first difference is at character 901: expected ${around("X")}, got ${around("Y")}`,
      ],
      [
        Buffer.from("%PDF\xfe", "latin1"),
        '"{{ bytes }}"',
        "the first difference is at offset 4: expected 0xff (of 5 bytes), got 0xfe (of 5 bytes)",
      ],
      [list.toSpliced(50, 1), list, "expected 100 items, got 99; the first difference is [50].id: expected 50, got 51"],
      [list.slice(0, 99), '"{{ list }}"', 'expected 100 items, got 99; the first that is missing is [99]: {"id":99}'],
      [
        list.with(7, { id: -1 }),
        { $unordered: list },
        'expected an item of its own for {"id":7}, and [7] is left over: {"id":-1}',
      ],
    ],
    { list, bytes: Buffer.from("%PDF\xff", "latin1") },
  );
});

test("a plugin's operator may wait at any depth, and is asked once about each value", async () => {
  const asked = [];
  const big = {
    async match(actual, limit, { path, file }) {
      asked.push(`${file} ${path.join(".")} > ${limit}`);
      return actual > limit || `${actual} is small`;
    },
  };
  const outcome = async (actual, matcher) => {
    asked.length = 0;
    const problems = await matcherOf(matcher, { big }).match(actual, {
      ...scopeWith({}),
      context: () => ({ file: "f" }),
    });
    assert.deepEqual(asked, [...new Set(asked)]);
    return problems.map(({ message }) => message).join(" | ") || "passed";
  };
  assert.equal(await outcome({ a: [5, 0, 1] }, { a: { $each: { $big: 1 } } }), "a[1]: 0 is small | a[2]: 1 is small");
  assert.deepEqual(asked, ["f a.0 > 1", "f a.1 > 1", "f a.2 > 1"]);
  assert.equal(await outcome(5, { $not: { $big: 1 } }), 'expected anything but {"$big":1}, got 5');
  assert.equal(await outcome([9, 2, 5], { $unordered: [{ $big: 1 }, { $big: 4 }, { $big: 8 }] }), "passed");
  assert.match(
    await outcome([9, 2, 3], { $unordered: [{ $big: 1 }, { $big: 4 }, { $big: 8 }] }),
    /^expected an item of its own/,
  );
  const everywhere = {
    $contains: { $big: 4 },
    $len: { $big: 1 },
    $at: { 1: { $any_of: [0, { $all_of: [{ $big: 2 }] }] } },
  };
  assert.equal(await outcome([1, 5], everywhere), "passed");
  assert.equal(await outcome([1, 5], [{ $big: 3 }, { $big: 3 }]), "[0]: 1 is small");
  const [silent] = matcherOf({ $big: 1 }, { big: { match: () => "" } }).match(0, {
    ...scopeWith({}),
    context: () => ({}),
  });
  assert.equal(silent.message, "expected $big 1, got 0");
  const broken = matcherOf({ $not: { $big: 1 } }, { big: { match: () => Promise.reject(new Error("no")) } });
  await assert.rejects(broken.match(1, { ...scopeWith({}), context: () => ({}) }), /\$big threw an error: no/);
  assert.deepEqual(matcherOf({ $each: 1 }, { big }).match([1], scopeWith({})), []);
});

test("ten times the items are read at most twelve times as often", () => {
  const shapes = {
    "distinct objects": (list) => ({ $unordered: list.toReversed() }),
    "objects with operators": (list) => ({
      $unordered: list.toReversed().map(({ x, y }) => ({ x, y, id: { $gte: 0 } })),
    }),
    "data from a template": () => ({ $unordered: "{{ list | reverse }}" }),
    "matchers that are alike and fail": (list) => ({ $unordered: list.map(() => ({ id: { $lt: list.length / 2 } })) }),
    "no item that fits": (list) => ({ $unordered: list.map(({ id }) => ({ id: -id - 1 })) }),
    $unique: () => ({ $unique: true }),
    $contains: () => ({ $not: { $contains: { id: -1 } } }),
    $in: () => ({ $each: { $in: "{{ list }}" } }),
  };
  const readsFor = (length, shape) => {
    const side = Math.ceil(Math.sqrt(length));
    const list = rows(length, (id) => ({ x: id % side, y: Math.floor(id / side), id }));
    let reads = 0;
    const counting = {
      get(item, key) {
        reads++;
        return item[key];
      },
    };
    const watched = list.map((item) => new Proxy(item, counting));
    matcherOf(shape(list)).match(watched, scopeWith({ list }));
    return reads;
  };
  for (const [name, shape] of Object.entries(shapes))
    assert.ok(readsFor(1000, shape) <= 12 * readsFor(100, shape), name);
});

test("a check that holds only for how it is written gives a warning", () =>
  expectMatches([
    ["abc", "{ $not: { $regex: /ABC/i } }", "passed always-true"],
    ["/users/", "{ $regex: /users/, $not: { $regex: /admin/ } }", "passed"],
    ["[1, 2]", "{ $not: { $contains: [1, 2] } }", "passed always-true"],
    ["[[1, 3]]", "{ $not: { $contains: [1, 2] } }", "passed"],
    ["200", '{ $not: "200" }', "passed always-true"],
    ["200", '{ $not: { $in: ["200", "201"] } }', "passed always-true"],
    ["[{ id: 7 }]", '{ $not: { $contains: { id: "7" } } }', "passed always-true"],
    ["200", '{ $not: "201" }', "passed"],
    ...["$contains", "$regex", "$starts_with", "$ends_with"].map((name) => ["a", { [name]: "" }, "passed always-true"]),
    ["{ errors: { a: 1 } }", { errors: "{{ {} }}" }, "passed empty-matcher"],
    ["{ errors: {} }", { errors: "{{ {} }}" }, "passed"],
    ['[""]', '{ $contains: "" }', "passed"],
  ]));

test("patterns, times and orders as other tools and servers write them", () =>
  expectMatches([
    ["abc", { $regex: "\\A(?P<x>a)bc\\z" }, "passed"],
    [["a\nb"], [{ $not: { $regex: "(?m)\\Ab|a\\z" } }], "passed"],
    [["\\A("], [{ $regex: "^\\\\A[(?P<]$" }], "passed"],
    [[String(Math.floor(Date.now() / 1000))], "[{ $within: 1h }]", "passed"],
    ['"7"', "{ $not: { $within: 1h } }", 'expected a timestamp within 1h of now, got "7"'],
    ["[[1, 2], [1, 1], [2, 9]]", '{ $sorted: { by: ["0", "1"], order: [asc, desc] } }', "passed"],
    [
      "[{ a: 1, b: [1] }, { a: 1, b: [2] }]",
      '{ $sorted: { by: [a, "b[0]"], order: [asc, desc] } }',
      "[1].b[0]: expected descending order, but 2 comes after 1 at [0].b[0]",
    ],
    [
      "[]",
      "{ $sorted: { by: a, order: [asc, desc] } }",
      'refused: this operator takes one order, or one for each field of by, and is given ["asc","desc"]',
    ],
  ]));

test("a matcher in another tool's spelling is answered with this one's", () => {
  const hintOf = (actual, data) => {
    const matcher = matcherOf(data);
    return (matcher.problems[0] ?? matcher.match(actual, scopeWith({}))[0]).hint;
  };
  for (const [actual, matcher, hint] of [
    [1, { $nin: [1] }, "write {$not: {$in: [...]}}"],
    [1, { $ne: 1 }, "write {$not: ...}"],
    [1, { "$.a.b": 1 }, "a key is not a JSONPath: write {a: {b: ...}}, or use | jsonpath"],
    [{ a: [1] }, { "a[0]": 1 }, "a key is not a path: write {a: {0: ...}}"],
    [[], { $sorted: "desc" }, "write {order: desc}"],
    [[], { $unique: "id" }, "write {by: id}"],
    ["abc", { $regex: "/^ABC/i" }, "the slashes are looked for too: write (?i)^ABC"],
  ])
    assert.equal(hintOf(actual, matcher), hint);
});
