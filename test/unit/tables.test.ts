import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { readTable } from "../../src/source/table/read.ts";
import { folderWith } from "../support/project.ts";

function read(text, { wanted = [], ...options } = {}) {
  const file = join(folderWith({ "a.csv": Buffer.from(text) }), "a.csv");
  try {
    const { document, warnings } = readTable(file, { ...options, isWanted: (name) => wanted.includes(name) });
    return [document.data, ...warnings.map(({ position, warning }) => `${position.line} ${warning.message}`)];
  } catch (error) {
    return error.message;
  }
}
const inputs = (...values) => values.map((input) => ({ input }));
const AB = [{ a: "1", b: "2" }];

test("no row of a CSV file is lost in silence", () => {
  const table = [
    ['input\nplain\n""\n" "\n \nlast\n\n', {}, [inputs("plain", "", " ", " ", "last")]],
    ["input\nplain\nplain2\na;b\nc;d\ne;f", {}, [inputs("plain", "plain2", "a;b", "c;d", "e;f")]],
    ["input\na,b\nc,d", { wanted: ["input", "a"] }, [inputs("a,b", "c,d")]],
    ["input\na\n\nb", {}, [inputs("a", "b"), "3 this line is left out, having no values"]],
    ['a,b\n"",""\n\n1,2', {}, [[{ a: "", b: "" }, ...AB]]],
    ["a,b\n,\n1,2\n , ", {}, [AB, "2 this line and 1 more are left out, having no values"]],
    ["Prices;\n;\na;b\n1;2", {}, [AB]],
    ["Prices\na,b\n1,2", { wanted: ["b"] }, [AB, "1 this line is left out, since line 2 is taken as the header"]],
    [
      "Our prices\nMarch\n\na,b\n1,2",
      {},
      [AB, "1 this line and 1 more are left out, since line 4 is taken as the header"],
    ],
    ["name;\nal;\na;b\n1;2", {}, [AB, "1 this line and 1 more are left out, since line 3 is taken as the header"]],
  ];
  assert.deepEqual(
    table.map(([text, options]) => [text, options, read(text, options)]),
    table,
  );
});

test("delimiter and header leave nothing to guess", () => {
  const table = [
    ["a;b,n\n1;2,3", { delimiter: ";" }, [[{ a: "1", "b,n": "2,3" }]]],
    ["a:b\n1:2", { delimiter: ":" }, [AB]],
    ["input\na;b", { delimiter: "," }, [inputs("a;b")]],
    ["input\na,b", { delimiter: "," }, "this row has 2 cells for 1 column"],
    ['An "open, title\nx,y\na,b\n1,2', { header: 3 }, [AB]],
    ["input\na;b\nc;d", { header: 1, wanted: ["a"] }, [inputs("a;b", "c;d")]],
    ["1;2", { header: ["a", "b"] }, [AB]],
    ["1;2\n ", { header: ["input"] }, [inputs("1;2", " ")]],
    ["a,b\n1,2", { header: 9 }, "header is 9, and this file has no such line"],
    ["1;2;3", { header: ["a", "b"] }, "this row has 3 cells for 2 columns"],
  ];
  assert.deepEqual(
    table.map(([text, options]) => [text, options, read(text, options)]),
    table,
  );
});
