import assert from "node:assert/strict";
import { test } from "node:test";
import { columnsOfParameters } from "../../plugins/sql/columns.ts";
import { readTimestamp } from "../../plugins/sql/connection.ts";
import { statementsOf } from "../../plugins/sql/statements.ts";
import { isTotal } from "../../plugins/sql/totals.ts";

const SAFE = Symbol("safe");

/** A tagged template that gives the parts of filled SQL. */
function sql(texts, ...values) {
  const valuePart = (value) => {
    const text = typeof value === "string" ? value : JSON.stringify(value);
    if (value?.[SAFE])
      return { kind: "value", value: value.text, text: value.text, source: `x | ${value[SAFE]}`, safe: true };
    return { kind: "value", value, text, source: "x", safe: false };
  };
  return texts.flatMap((text, index) => [{ kind: "literal", text }, ...values.slice(index, index + 1).map(valuePart)]);
}
const through = (filter, text) => ({ [SAFE]: filter, text });

test("templated values become parameters wherever they stand", () => {
  const table = [
    ["postgres", sql`select a where b = ${"x"} and c = ${null}`, ["select a where b = $1 and c = $2", "x", null]],
    ["postgres", sql`where a like '%${"b"}''${1}%'`, ["where a like $1", "%b'1%"]],
    ["postgres", sql`where a = '\\' or b = ${1}`, ["where a = '\\' or b = $1", 1]],
    ["postgres", sql`where a = e'\\'' or b ? ${"k"}`, ["where a = e'\\'' or b ? $1", "k"]],
    ["postgres", sql`a /* b /* ${1} */ ' */ = ${2} -- ${"\n3"}`, ["a /* b /* ... */ ' */ = $1 -- ...", 2]],
    ["postgres", sql`now() - interval '${2} days'`, ["now() -  cast($1 as interval)", "2 days"]],
    ["postgres", sql`where (a, b) in (${[[1, 2], [3, 4]]})`, ["where (a, b) in (($1, $2), ($3, $4))", 1, 2, 3, 4]],
    ["postgres", sql`where a in (0, ${1}, ${[2, 3]})`, ["where a in (0, $1, $2, $3)", 1, 2, 3]],
    ["postgres", sql`where a in (f(0, 1), t.b, ${[2, 3]})`, ["where a in (f(0, 1), t.b, $1, $2)", 2, 3]],
    ["postgres", sql`where a in (select f, ${[2]})`, ["where a in (select f, $1)", [2]]],
    ["postgres", sql`where a not in (${[]})`, ["where a  <> all ('{}')"]],
    ["postgres", sql`values (1, ${[2]}, array[${[3, 4]}])`, ["values (1, $1, array[$2, $3])", [2], 3, 4]],
    ["postgres", sql`a ${1}; do $x$ ; $$ $x$; b ${2};`, ["a $1", 1], ["do $x$ ; $$ $x$"], ["b $1", 2]],
    [
      "postgres",
      sql`from t_${through("safe", "a")} where b = ${through("urlencode", "'")}`,
      ["from t_a where b = $1", "'"],
    ],
    [
      "mysql",
      sql`a = "${1}\\"\\%" # it's\nand b = 'c\\'' and d = ${2}`,
      ["a = ? # it's\nand b = 'c\\'' and d = ?", '1"\\%', 2],
    ],
    ["mysql", sql`select 1--${1}`, ["select 1--?", 1]],
    [
      "mysql",
      sql`create table event (begin int); begin; commit`,
      ["create table event (begin int)"],
      ["begin"],
      ["commit"],
    ],
    [
      "mysql",
      sql`create procedure p() begin case a when 1 then b; end case; loop c; end loop; end; d`,
      ["create procedure p() begin case a when 1 then b; end case; loop c; end loop; end"],
      ["d"],
    ],
    ["sqlite", sql`select [a;'] from b where c in ${[]}`, ["select [a;'] from b where c in ()"]],
    ["sqlite", sql` ${"select '?'; select 2"}\n`, ["select '?'"], ["select 2"]],
  ];
  for (const [dialect, parts, ...expected] of table) {
    assert.deepEqual(
      statementsOf(parts, dialect).map(({ text, values }) => [text, ...values]),
      expected,
    );
  }
});

test("a value that cannot be bound is a mistake, and never becomes SQL", () => {
  const table = [
    ["postgres", sql`select "${"a"}"`, "x stands in a name, where SQL takes no parameter"],
    ["postgres", sql`select ${1}0`, "x stands in a name or a number, where SQL takes no parameter"],
    ["sqlite", sql`select * from t_${1}`, "x stands in a name or a number, where SQL takes no parameter"],
    ["sqlite", sql`select * from t order by ${"a"}`, "x stands for a column, where SQL takes no parameter"],
    ["postgres", sql`do $$ ${1} $$`, "x stands between $$ quotes, where SQL takes no parameter"],
    ["sqlite", sql`select x'${"00"}'`, "x stands in a string that starts with x, where SQL takes no parameter"],
    ["mysql", sql`select '${null}'`, "x is null, and stands inside quotes"],
    ["mysql", sql`where a in (1, ${[]})`, "x is empty, and stands among other values"],
    ["sqlite", sql`where a = :name`, "nothing is bound to :name"],
    ["postgres", sql`where a = $1 and b = ${1}`, "nothing is bound to $1"],
    ["sqlite", sql`-- nothing ;`, "the SQL holds no statement"],
    ["sqlite", sql`select \0`, "the SQL holds a null character"],
  ];
  for (const [dialect, parts, message] of table) assert.throws(() => statementsOf(parts, dialect), { message });
});

test("times become ISO text", () => {
  const table = {
    "2024-01-02 03:04:05": "2024-01-02T03:04:05",
    "2024-01-02 03:04:05.000000": "2024-01-02T03:04:05",
    "2024-01-01 02:00:00.12+05:30": "2023-12-31T20:30:00.120Z",
    "1900-01-01 00:00:00.000001-00:19:32": "1900-01-01T00:19:32.000001Z",
    "2024-13-45 03:04:05+00": "2024-13-45 03:04:05+00",
    infinity: "infinity",
  };
  assert.deepEqual(Object.keys(table).map(readTimestamp), Object.values(table));
});

test("each parameter's column is found, for hiding credentials", () => {
  const table = [
    ["postgres", 'update u set "password" = $1 where u.id = $2 limit $3', ["password", "id", ""]],
    ["mysql", "insert into u (a, `b`) values (f(1, ?), ?), (2, ?) on duplicate key update c = ?", ["a", "b", "b", "c"]],
    ["sqlite", "insert into u values (?, '?')", [""]],
  ];
  for (const [dialect, text, columns] of table) assert.deepEqual(columnsOfParameters(text, dialect), columns);
});

test("a query that always gives one row is told from one that may give none", () => {
  const table = {
    "SELECT COUNT (*) n from t where a = 1": true,
    "with u as (select a from t group by a) select max(a) from u": true,
    "select exists (select 1 from t)": true,
    "select 1 from t where exists (select 1 from u)": false,
    "select count(*) from t group by a": false,
    "select count(*) over () from t": false,
    "select count, (select count(*) from u) from t": false,
    "update t set a = max(a, 1)": false,
  };
  for (const [text, expected] of Object.entries(table)) {
    assert.equal(isTotal({ text, verb: text.split(" ")[0].toUpperCase() }, "sqlite"), expected, text);
  }
});
