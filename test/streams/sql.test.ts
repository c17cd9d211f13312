import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { test } from "node:test";
import { programPath, skipWithout } from "../support/programs.ts";
import { folderWith } from "../support/project.ts";
import { freePort, loopbackCertificate, startMariadb, startPostgres, withoutPostgres } from "../support/servers.ts";
import { expectSuite, killSoon } from "./support.ts";

const certificate = await loopbackCertificate();
const optionsFor = (url, files) => ({
  config: `[plugins.sql]\nurl = "${url}"`,
  files: { "scenarios/_ca.pem": certificate.cert, ...files },
});

/** What must hold in every dialect. */
const COMMON = `
    scenario: values are bound, and keep their types
    vars: { name: "O'Neil \\\\ ; -- ? $1 ☕", ids: [1, 3], no_ids: [], big: 9007199254740993, data: [{ n: 9007199254740993 }], table: items }
    steps:
      - sql.query: |
          create table items (id integer primary key, name varchar(50), big bigint, data json); -- isn't; the end
          insert into items values (1, {{ name }}, {{ big }}, {{ data }}), (2, '{{ 20 }}''s', {{ null }}, {{ {"a": true} }}), (3, {{ 30 }}, 0, null);
        expect: { count: 3, rows: [] }
      - sql.query: select * from {{ table | safe }} order by id limit {{ 5 }}
        expect:
          count: 3
          rows:
            - { id: 1, name: "{{ name }}", big: 9007199254740993, data: [{ n: 9007199254740993 }] }
            - { name: "20's", big: null, data: { a: true } }
            - { name: "30", big: 0, data: null }
      - sql.query: select count(*) as n, sum(id) as total from items where name like '%{{ "'Neil" }}%' and big = {{ big }}
        expect: { rows: [{ n: 1, total: 1 }] }
      - { sql.query: "select id from items where big = {{ big - 1 }}", expect: { count: 0 } }
      - { sql.query: "select id from items where id in ({{ ids }}) order by id", expect: { rows: [{ id: 1 }, { id: 3 }] } }
      - { sql.query: "select id from items where id not in {{ ids }}", expect: { rows: [{ id: 2 }] } }
      - { sql.query: "select id from items where id in ({{ no_ids }})", expect: { count: 0 } }
      - { sql.query: "select id from items where id not in ({{ no_ids }})", expect: { count: 3 } }
      - { sql.query: "select {{ 5 }} as n, {{ 1.5 }} as x, {{ '5' }} as t", expect: { rows: [{ n: 5, x: 1.5, t: "5" }] } }
      - { sql.query: "update items set name = name where id < {{ 3 }}", expect: { count: 2 } }
      - { value: "select 1 as one", as: whole }
      - { sql.query: "{{ whole }}", expect: { rows: [{ one: 1 }] } }
    ---
    scenario: a transaction spans steps, and is left open
    steps:
      - sql.query: begin
      - sql.query: delete from items
      - { sql.query: select * from items, expect: { count: 0 } }
    ---
    scenario: the next case finds it rolled back, and can clean up after its connection was handed on
    steps:
      - value: 1
        defer: [{ sql.query: select * from items, expect: { count: 3 } }]
      - { sql.query: select * from items, expect: { count: 3 } }
    ---
    scenario: cleanup from before a transaction is not rolled back with it
    steps:
      - sql.query: insert into items (id) values (4)
        defer: [{ sql.query: delete from items where id = 4, expect: { count: 1 } }]
      - sql.query: create temporary table scratch (a integer)
      - { sql.query: /* left open */ begin, expect: { count: 0 } }
      - sql.query: insert into items (id) values (5)
        defer: [{ sql.query: delete from items where id = 5, expect: { count: 1 } }]
    ---
    scenario: a transaction may be committed by cleanup, or lie wholly in it
    steps:
      - { sql.query: select * from items, expect: { count: 3 } }
      - value: 1
        defer:
          - sql.query: begin
          - { sql.query: delete from items where id = 6, expect: { count: 1 } }
          - sql.query: commit
      - { sql.query: begin, defer: [{ sql.query: commit }] }
      - sql.query: insert into items (id) values (6)
    ---
    scenario: neither its row nor its temporary table is left
    steps:
      - { sql.query: select * from items, expect: { count: 3 } }
      - { sql.query: select * from scratch, expect_error: { code: SQL_ERROR } }
`;

const TOTAL = 'mistake: "count" is the number of rows, and this query gives 1 row whatever it finds';

const samePool = (session) => `
    scenario: case {{ n }} is given the same connection
    matrix: { n: [1, 2] }
    steps:
      - sql.query: create table if not exists sessions (id bigint); insert into sessions values (${session})
      - { sql.query: "select distinct id from sessions where id > {{ 0 }}", expect: { count: 1 } }
`;

test("PostgreSQL", { skip: withoutPostgres() }, async (t) => {
  const server = await startPostgres(t, certificate);
  const run = await expectSuite(
    `${COMMON}    ---${samePool("pg_backend_pid()")}    ---
    scenario: its own types
    vars: { id: 0b7f6a3e-5c1d-4e2a-9b8c-1d2e3f4a5b6c, tags: [a, 'b,"c"'] }
    steps:
      - sql.query: |
          create table things (id uuid, tags text[], price numeric(30, 4), at timestamptz, local timestamp, day date, span interval, raw bytea, ok boolean);
          create function twice(integer) returns integer as $$ select 1; select $1 * 2 $$ language sql;
          insert into things values ({{ id }}, {{ tags }}, 12345678901234567890.12, {{ "2024-01-02T03:04:05.123456Z" }},
            '2024-01-02 03:04:05.5', date '{{ "2024-01-02" }}', interval '{{ 2 }} days', '\\x00ff', {{ true }})
      - sql.query: select *, twice({{ 2 }}), array[9007199254740993, null] as list from things where id = {{ id }} and id = any({{ [id] }})
        as: found
        expect:
          rows:
            - id: "{{ id }}"
              tags: "{{ tags }}"
              price: "12345678901234567890.1200"
              at: "2024-01-02T03:04:05.123456Z"
              local: "2024-01-02T03:04:05.500"
              day: "2024-01-02"
              span: P2D
              ok: true
              twice: 4
              list: [9007199254740993, null]
      - { sql.query: "select 1 from things where raw = {{ found.rows[0].raw }}", expect: { count: 1 } }
      - sql.query: { url: "${server.url}", ca: _ca.pem, sql: "select ssl from pg_stat_ssl where pid = pg_backend_pid()" }
        expect: { rows: [{ ssl: true }] }
      - sql.query: { url: "${server.url}?sslmode=require", sql: "select ssl from pg_stat_ssl where pid = pg_backend_pid()" }
        expect: { rows: [{ ssl: true }] }
    `,
    [
      [
        "{ sql.query: select * from itms }",
        'error: PostgreSQL at 127.0.0.1:PORT/postgres refused the SQL: relation "itms" does not exist',
      ],
      [
        '{ sql.query: "insert into items (id) values (1)", expect_error: { code: SQL_ERROR, sqlstate: "23505", constraint: items_pkey } }',
        "passed",
      ],
      [
        '{ sql.query: "select {{ [1] }} from itms", expect_error: { code: SQL_ERROR } }, { sql.query: select 1 }',
        "passed",
      ],
      [
        "{ sql.query: begin }, { sql.query: select * from itms, catch: problem }, { sql.query: commit }",
        "error: PostgreSQL at 127.0.0.1:PORT/postgres refused the SQL: an earlier statement had failed, so the transaction was rolled back",
      ],
      [
        '{ sql.query: "select 1,\\n  nope\\nfrom items" }',
        'error: PostgreSQL at 127.0.0.1:PORT/postgres refused the SQL: column "nope" does not exist (line 2 of the statement)',
      ],
      ...[
        ["expect: { count: 1 }", TOTAL],
        ["as: found }, { assert: found.count > 0", TOTAL],
        ["expect: { count: 1, rows: [{ count: 0 }] }", "passed"],
        ["expect: { count: 1 }, as: found }, { assert: 'found.rows[0].count == 0'", "passed"],
      ].map(([check, outcome]) => [`{ sql.query: select count(*) from items where id = 99, ${check} }`, outcome]),
      ['{ sql.query: "select id, id from items" }', 'mistake: two columns are named "id", so one would hide the other'],
      [
        `{ sql.query: { url: "${server.url.replace("s3cret", "wr0ng")}", sql: select 1 }, expect_error: { code: SQL_AUTH } }`,
        "passed",
      ],
      [
        `{ sql.query: { url: "${server.url}?sslmode=verify-full", sql: select 1 }, expect_error: { code: SQL_TLS } }`,
        "passed",
      ],
      [
        `{ sql.query: { url: "postgres://127.0.0.1:${await freePort()}/a", sql: select 1 } }`,
        "error: PostgreSQL at 127.0.0.1:PORT/a refused the connection",
      ],
      [
        '{ sql.query: select 1 }, { sql.query: { sql: "begin; lock items; select pg_sleep(600)", timeout: 300ms }, expect_error: { code: SQL_TIMEOUT } }, { sql.query: select * from items }',
        "passed",
      ],
      [
        `{ sql.query: select 1 }, ${killSoon(server, "SIGQUIT")}, { sql.query: select pg_sleep(600) }`,
        "error: PostgreSQL at 127.0.0.1:PORT/postgres closed the connection",
      ],
    ],
    optionsFor(server.url),
  );
  assert.doesNotMatch(run.output, /Pa55/);
  assert.equal(run.failure("case 0").details.sql, "select * from itms");
});

test("MariaDB", { skip: skipWithout("mariadbd") }, async (t) => {
  const server = await startMariadb(t, certificate);
  const run = await expectSuite(
    `${COMMON}    ---${samePool("connection_id()")}    ---
    scenario: its own types, with and without a parameter, {{ test }}
    matrix: { test: [plain, bound] }
    steps:
      - sql.query: |
          create temporary table things (id uuid, price decimal(30, 4), huge bigint unsigned, at datetime(6), day date, f float, bits bit(9));
          insert into things values ({{ "0b7f6a3e-5c1d-4e2a-9b8c-1d2e3f4a5b6c" }}, 12345678901234567890.12, {{ 18446744073709551615 }},
            '2024-01-02 03:04:05.5', date '{{ "2024-01-02" }}', 1.1, 257)
      - sql.query: select * from things {% if test == "bound" %} where {{ true }} {% endif %}
        expect:
          rows:
            - { id: 0b7f6a3e-5c1d-4e2a-9b8c-1d2e3f4a5b6c, price: "12345678901234567890.1200", huge: 18446744073709551615,
                at: "2024-01-02T03:04:05.500", day: "2024-01-02", f: 1.1, bits: 257 }
    ---
    scenario: a procedure, and TLS
    steps:
      - sql.query: create procedure sign_of(n int) begin if n > 0 then select case n when 1 then 'one' end as word; end if; end; call sign_of({{ 1 }})
        expect: { rows: [{ word: one }] }
      - sql.query: { url: "${server.url.replace("127.0.0.1", "localhost")}", ca: _ca.pem, sql: "show status like 'Ssl_version'" }
        expect: { rows: [{ Value: { $contains: TLS } }] }
      - sql.query: { url: "${server.url}", ca: _ca.pem, sql: select 1 }
      - sql.query: { url: "${server.url}?ssl-mode=REQUIRED", sql: "show status like 'Ssl_version'" }
        expect: { rows: [{ Value: { $contains: TLS } }] }
      - sql.query: { url: "${server.url}?sslmode=verify_identity", sql: select 1 }
        expect_error: { code: SQL_TLS }
    `,
    [
      [
        `{ sql.query: "create temporary table t (at datetime); insert into t values ({{ '2024-01-02T03:04:05Z' }})" }`,
        "error: MySQL at 127.0.0.1:PORT/shop refused the SQL: Incorrect datetime value: '2024-01-02T03:04:05Z' for column `shop`.`t`.`at` at row 1",
      ],
      [
        "{ sql.query: select * from itms }",
        "error: MySQL at 127.0.0.1:PORT/shop refused the SQL: Table 'shop.itms' doesn't exist",
      ],
      ['{ sql.query: "insert into items (id) values (1)", expect_error: { code: SQL_ERROR, errno: 1062 } }', "passed"],
      [`{ sql.query: { url: "${server.url}?ssl-mode=on", sql: select 1 } }`, 'mistake: "on" is not an ssl-mode'],
      [
        `{ sql.query: { url: "${server.url.replace("s3cret", "wr0ng")}", sql: select 1 }, expect_error: { code: SQL_AUTH } }`,
        "passed",
      ],
      [
        `{ sql.query: { url: "mysql://127.0.0.1:${await freePort()}/a", sql: select 1 } }`,
        "error: MySQL at 127.0.0.1:PORT/a refused the connection",
      ],
      [
        '{ sql.query: select 1 }, { sql.query: { sql: "lock tables items write; select sleep(600)", timeout: 300ms }, expect_error: { code: SQL_TIMEOUT } }, { sql.query: select * from items }',
        "passed",
      ],
      [
        `{ sql.query: select 1 }, ${killSoon(server)}, { sql.query: select sleep(600) }`,
        "error: MySQL at 127.0.0.1:PORT/shop closed the connection",
      ],
    ],
    optionsFor(server.url),
  );
  assert.doesNotMatch(run.output, /Pa55/);
  assert.match(run.failure("case 0").hint, /date_format/);
});

test("SQLite, also with a WAL file that another program holds open", { skip: skipWithout("sqlite3") }, async (t) => {
  const live = join(folderWith(), "live.db");
  const service = spawn(programPath("sqlite3"), [live]);
  t.after(() => service.kill());
  service.stdin.write(
    ".output /dev/null\npragma journal_mode = wal; create table orders (id); insert into orders values (7);\n.output\nselect 1;\n",
  );
  await once(service.stdout, "data");
  const run = await expectSuite(
    `${COMMON}    ---
    scenario: rows that are only in the WAL file
    steps:
      - { sql.query: { url: "sqlite:${live}", sql: select * from orders }, expect: { rows: [{ id: 7 }] } }
      - exec: [sqlite3, "${live}", insert into orders values (8)]
      - { sql.query: { url: "sqlite://${live}", sql: select * from orders }, expect: { count: 2 } }
    ---
    scenario: triggers, dates, bytes and RETURNING
    steps:
      - sql.query: |
          create table log (at datetime, raw blob);
          create trigger noted after delete on items begin insert into log values ('2024-01-02 03:04:05', x'00ff'); select 1; end;
          delete from items where id = {{ 3 }} returning id
        expect: { rows: [{ id: 3 }] }
      - { sql.query: select * from log, as: log, expect: { rows: [{ at: "2024-01-02T03:04:05" }] } }
      - { sql.query: "select 1 from log where raw = {{ log.rows[0].raw }}", expect: { count: 1 } }
      - { sql.query: create table other (a), expect: { count: 0 } }
      - sql.query: { url: "sqlite::memory:", sql: create table kept (a) }
    ---
    scenario: a file that was replaced is read afresh, and memory lasts for the run
    steps:
      - exec: { shell: "sqlite3 new.db 'create table items (id)' && mv new.db ../app.db" }
      - { sql.query: select * from items, expect: { count: 0 } }
      - { sql.query: { url: "sqlite::memory:", sql: select * from kept }, expect: { count: 0 } }
    `,
    [
      [
        "{ sql.query: { url: 'sqlite:typo.db', sql: select * from items } }",
        "error: SQLite (scenarios/typo.db) refused the SQL: no such table: items",
      ],
      [
        `{ value: swordfish, as: password }, { sql.query: "insert into users (name, password, old) values ({{ 'ann' }}, lower({{ 'sesame' }}), {{ password }})" }`,
        "error: SQLite (app.db) refused the SQL: no such table: users",
      ],
      [
        "{ sql.query: { url: 'sqlite:no/app.db', sql: select 1 } }",
        "error: cannot open scenarios/no/app.db: there is no such folder",
      ],
      [
        "{ sql.query: { url: 'sqlite:_ca.pem', sql: select * from items } }",
        "error: SQLite (scenarios/_ca.pem) refused the SQL: file is not a database",
      ],
      ['{ sql.query: "select * from items where id = ?" }', "mistake: nothing is bound to ?"],
      [
        '{ sql.query: "create table once (a unique); insert into once values (1); insert into once values (1) returning a", expect_error: { code: SQL_ERROR } }',
        "passed",
      ],
      [
        '{ sql.query: "select abs(-9223372036854775807 - id) from (select 0 as id union all select 1)", expect_error: { code: SQL_ERROR } }',
        "passed",
      ],
      [
        '{ sql.query: { sql: "with recursive n(i) as (select 1 union all select i from n) select count(*) from n", timeout: 300ms }, expect_error: { code: SQL_TIMEOUT } }, { sql.query: select 1 }',
        "passed",
      ],
    ],
    optionsFor("sqlite:app.db"),
  );
  assert.equal(run.failure("case 0").hint, "the file did not exist, so check the path in the URL");
  assert.deepEqual(run.failure("case 1").details.sql.split("\n").slice(1), [
    '-- parameter 1: "ann"',
    '-- parameter 2: "[redacted]"',
    '-- parameter 3: "[redacted]"',
  ]);
  assert.equal(run.app.has("scenarios/typo.db"), false);
});
