import assert from "node:assert/strict";
import { test } from "node:test";
import { entry, har } from "../openapi/support.ts";
import { expectRun } from "../support/expect.ts";
import { cliFile, project } from "../support/project.ts";
import { expectDiagnostics } from "../support/scenarios.ts";

const TEXT = "café 東京 😀";
const FILES = {
  "runsheet.config.toml": `[project]\nplugins = ["words.toml", "code.js", "typed.ts"]\n[vars]\nconfig = """\n${TEXT}\n"""\n`,
  "words.toml": `[plugin]\nname = "words"\n[[types.all.patterns]]\npattern = "dire ${TEXT}"\nsteps = [{ value = "${TEXT}" }]\n`,
  "code.js": `export default {\n  name: "code",\n  filters: { fromCode: () => "${TEXT}" },\n};\n`,
  "typed.ts": `export default {\n  name: "typed" as string,\n  filters: { fromTypes: () => "${TEXT}" },\n};\n`,
  "vars.env": `# a comment\nFIRST=${TEXT}\nexport SECOND="${TEXT}"\n`,
  "scenarios/_data/a.csv": `text,n\n${TEXT},1\n`,
  "scenarios/_data/b.json": `[\n{"text": "${TEXT}"}\n]\n`,
  "scenarios/_data/c.yaml": `- text: ${TEXT}\n`,
  "scenarios/a.yaml": [
    ...["a.csv", "b.json", "c.yaml"].map(
      (name) =>
        `scenario: rows ${name[0]}\nparams: _data/${name}\nsteps:\n  - { value: "{{ text }}", expect: ${TEXT} }\n`,
    ),
    `scenario: everything else\nvars:\n  block: |\n    ${TEXT}\nsteps:\n  - { value: "{{ [config, block] }}", expect: { $each: "${TEXT}\\n" } }
  - { value: "{{ [env.FIRST, env.SECOND, 1 | fromCode, 1 | fromTypes] }}", expect: { $each: ${TEXT} } }
  - { within: words.all, steps: [dire ${TEXT}], expect: ${TEXT} }\n`,
  ].join("---\n"),
  "scenarios/b.toml": `scenario = "${TEXT}"\n[[steps]]\nvalue = 1\nexpect = 2\n`,
  "a.har": `${JSON.stringify(JSON.parse(har([entry("GET /a", 200, { got: { text: TEXT } })])), null, 2)}\n`,
};

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const upper = (text) => text.replace(/\.(ya?ml|toml|csv|json|har|env|js|ts)\b/g, (ending) => ending.toUpperCase());
const SAVED = {
  "as they are": {},
  "with a byte-order mark": { save: (text) => `\ufeff${text}` },
  "in UTF-16 with CRLF": { save: (text) => utf16(text.replaceAll("\n", "\r\n")) },
  "in big-endian UTF-16": { save: (text) => utf16(text).swap16() },
  "with no final newline": { save: (text) => text.trimEnd() },
  "with upper-case extensions": { rename: upper, save: upper },
  "in a folder with an odd name": { folder: "my #1 100% [é] 東京/" },
};

for (const [how, { save = (text) => text, rename = (name) => name, folder = "" }] of Object.entries(SAVED)) {
  test(`every kind of file reads the same ${how}`, async () => {
    const app = project(
      Object.fromEntries(Object.entries(FILES).map(([name, text]) => [folder + rename(name), save(text)])),
    );
    const cli = (...args) => app.startNode([cliFile, ...args.map(rename)], { cwd: `${app.dir}/${folder}` }).done;
    // The one failure shows that positions are right too.
    expectRun(
      await cli("run", "--env-file=vars.env"),
      1,
      "4 passed, 1 failed",
      `✗ ${TEXT}`,
      rename("scenarios/b.toml:4:1\n  4 | expect = 2\n"),
    );
    expectRun(await cli("openapi", "a.har", "--format=json"), 0, `"text": "${TEXT}"`);
  });
}

test("a file that is ambiguous or wrong is refused with its cause and line", () =>
  expectDiagnostics([
    ["scenario: a\nsteps:\n\t- assert: true", "3:1 YAML cannot be indented with tabs (indent with spaces)"],
    [
      "scenario: a\nsteps:\n  - assert: true\n    assert: false",
      '4:5 duplicate key "assert" (keep one; a new list item starts with -)',
    ],
    ["scenario: “a”\nsteps: [assert: true]", "1:11 curly quotes do not quote text (write straight quotes: \" or ')"],
    ["scenario:\u00a0a\nsteps: [assert: true]", "1:10 this is a non-breaking space (write an ordinary space)"],
    ["scenario: a\nsteps:\n  – assert: true", "3:3 this is not the dash that starts a list item (write -)"],
    ["scenario: a\n<<<<<<< HEAD\nsteps: [assert: true]", "2:1 this is a merge conflict marker (finish the merge)"],
    ["", "1:1 this file is empty (fill it or remove it)"],
    [
      "```yaml\nscenario: a\nsteps: [assert: true]\n```",
      "1:1 this line belongs to the Markdown that the text was copied from (delete it)",
    ],
    ["# only a comment\n", "1:1 this file is empty (fill it or remove it)"],
    [
      Buffer.from("scenario: a\ndescription: caf\xe9", "latin1"),
      "2:17 this file's encoding is neither UTF-8 nor UTF-16 (save it as UTF-8)",
    ],
    [Buffer.from("PK\x03\x04\0\0"), "1:5 this is not a text file: it holds a zero byte (save it as UTF-8)"],
  ]));

const rowsFrom = (name, types = "{}") =>
  `scenario: ${name}\nparams: { file: _${name}, types: ${types} }\nsteps: [assert: true]`;

test("CSV reads the same as spreadsheets save it", async () => {
  const files = {
    "plain.csv": 'item,price\n"thé, €",1.5\n"two\nlines",1234\n',
    "semicolons.csv": 'item;price\r\nthé, €;1,5\r\n"two\r\nlines";1.234,0\r\n',
    "tabs.csv": 'item\tprice\nthé, €\t1.5\n"two\nlines"\t1234',
    "tabs.tsv": utf16('item\tprice\nthé, €\t1,50\n"two\nlines"\t1 234\n'),
    "sep.csv": '\ufeffsep=|\nitem|price\nthé, €|1.5\n"two\nlines"|1234\n',
    "legacy.csv": Buffer.from('item;price\nth\xe9, \x80;1,5\n"two\nlines";1234\n', "latin1"),
    "titled.csv": 'Prices, March;;\n;;\n item ; price ;\n\nthé, €;1,5;\n;;\n"two\nlines";1234;\n\n',
  };
  const app = project(
    Object.fromEntries(
      Object.entries(files).flatMap(([name, content]) => [
        [`scenarios/_${name}`, content],
        [`scenarios/${name}.yaml`, rowsFrom(name, "{ price: number }")],
      ]),
    ),
  );
  const run = await app.cli(["list", "--format=json"]);
  expectRun(run, 0);
  const listed = JSON.parse(run.stdout);
  const rows = [
    { item: "thé, €", price: 1.5 },
    { item: "two\nlines", price: 1234 },
  ];
  assert.deepEqual(
    listed.map(({ params }) => params),
    Object.keys(files).flatMap(() => rows),
  );
});

test("CSV that could be misread is refused", async () => {
  const table = [
    ["a,n\n1,2\n3\n", "3 this row has 1 cell for 2 columns"],
    ["a,n\n1,2,3\n", "2 this row has 3 cells for 2 columns"],
    ["n,n\n1,2\n", '1 duplicate column "n"'],
    ["a,,n\n1,2,3\n", "1 column 2 has values but no name"],
    ['a,n\n"open,2\n', "2 a quote in this row is never closed"],
    ["“a”,n\n1,2\n", "1 curly quotes do not quote text"],
    ['a,n\nx,"1,234"\n', '2 n: "1,234" could be 1234 or 1.234'],
    ["a,n\nx,12 kg\n", '2 n: "12 kg" is not a number'],
    ["a,m\nx,1\n", '1 types names "n", which is not a column'],
    ["a;b,n\n1;2,3\n", '1 the delimiter could be "," or ";"'],
    [Buffer.from("a,n\n\xcc\xe8\xf0\xe0,1\n", "latin1"), "2 this file's encoding is not UTF-8, UTF-16 or Windows-1252"],
    [
      Buffer.from("a,n\ncaf\xc3\xa9,1\nth\xe9,2\n", "latin1"),
      "3 this file's encoding is not UTF-8, UTF-16 or Windows-1252",
    ],
    ["a,n\n", "2 this file has no rows"],
    ["", "1 this file is empty"],
  ];
  const app = project(
    Object.fromEntries(
      table.flatMap(([text], index) => [
        [`scenarios/${index}/_a.csv`, text],
        [`scenarios/${index}/a.yaml`, rowsFrom("a.csv", "{ n: number }")],
      ]),
    ),
  );
  const { diagnostics } = JSON.parse((await app.check(["--format=json"])).stdout);
  const said = (index) =>
    diagnostics
      .filter(({ file }) => file.startsWith(`scenarios/${index}/`))
      .map(({ line, message }) => `${line} ${message}`)
      .join(" | ");
  assert.deepEqual(
    table.map(([text], index) => [text, said(index)]),
    table,
  );
});

test("a line of a .env that cannot be read is refused", async () => {
  for (const [text, message] of [
    ["A=1\nB 2", "vars:2:1 expected NAME=value"],
    ["A=1\nA=2", "vars:2:1 duplicate variable A"],
    ["A='open", "vars:1:3 this quote is not closed"],
    ["A=“x”", "vars:1:3 curly quotes"],
  ])
    expectRun(await project({ vars: text }).check(["--env-file=vars"]), 2, message);
});
