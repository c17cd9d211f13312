import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { decode } from "../../plugins/grpc/decode.ts";
import { Encoder } from "../../plugins/grpc/encode.ts";
import { loadProtos } from "../../plugins/grpc/protos.ts";
import { folderWith } from "../support/project.ts";

const imports = ["any", "descriptor", "duration", "field_mask", "struct", "timestamp", "wrappers"];
const dir = folderWith({
  "all.proto": `syntax = "proto3"; package t;
    ${imports.map((name) => `import "google/protobuf/${name}.proto";`).join("\n")}
    extend google.protobuf.FieldOptions { bool hidden = 50000; }
    message Part { int32 n = 1 [(hidden) = true]; }
    message All {
      int32 small = 1; fixed64 large = 2; float ratio = 3; bytes raw = 4; optional int32 maybe = 5; string first_name = 6;
      map<int64, Part> parts = 7; map<bool, string> flags = 8; repeated string names = 9;
      oneof way { string road = 10; string rail = 11; }
      google.protobuf.Timestamp at = 12; google.protobuf.Duration span = 13; google.protobuf.Struct data = 14;
      google.protobuf.Int64Value count = 15; google.protobuf.Any any = 16; google.protobuf.FieldMask mask = 17;
      optional string constructor = 18;
    }`,
  "broken.proto": 'syntax = "proto3";\nmessage A { int32 = 1; }',
  "lonely.proto": 'syntax = "proto3"; import "other.proto";',
});
const load = (name) => loadProtos({ files: [join(dir, name)], folders: [] }, dir);
const All = load("all.proto").lookupType("t.All");
const encode = (value) => new Encoder().encode(All, value, ["message"]);

test("each kind of field comes back as it was written", () => {
  const message = {
    small: -(2 ** 31),
    large: 2n ** 64n - 1n,
    ratio: 0.1,
    raw: "AP8=",
    maybe: 0,
    first_name: "Zoë",
    parts: { "-9007199254740993": { n: 1 }, 12345678: { n: 0 } },
    flags: { true: "a", false: "b" },
    names: [""],
    rail: "",
    at: "1969-12-31T23:59:59.000000001Z",
    span: "-0.500s",
    data: { a: [1, null, { b: false }], c: "" },
    count: 0,
    any: { "@type": "type.googleapis.com/t.Part", n: 2 },
    mask: "a,b.c_d",
  };
  assert.deepEqual(decode(All, encode(message)), message);
});

test("the bytes are those of the encoding guide", () => {
  assert.equal(encode({ small: 150 }).toString("hex"), "089601");
  assert.equal(encode({ firstName: "testing", at: null }).toString("hex"), "320774657374696e67");
});

test("a value that the field cannot hold is a mistake", () => {
  const table = [
    [{ small: 2 ** 31 }, '"small" must be a whole number from -2147483648 to 2147483647, and is 2147483648'],
    [{ small: 1.5 }, '"small" must be a whole number from -2147483648 to 2147483647, and is 1.5'],
    [{ large: -1 }, '"large" must be a whole number from 0 to 18446744073709551615, and is -1'],
    [{ first_name: 7 }, '"first_name" must be text, and is 7'],
    [{ raw: "foo" }, '"raw" must be bytes or base64 text, as the base64 filter gives, and is "foo"'],
    [{ names: "a" }, '"names" must be a list, and is "a"'],
    [{ flags: { yes: "a" } }, 'a key of "flags" must be true or false'],
    [{ parts: { 1: { m: 1 } } }, 't.Part has no field "m"'],
    [{ road: "a", rail: "b" }, 'only one of "road" and "rail" can be set'],
    [{ at: "2023-02-30T00:00:00Z" }, '"at" must be a time such as 2024-01-02T03:04:05Z, and is "2023-02-30T00:00:00Z"'],
    [{ any: { n: 1 } }, 'an Any needs "@type" to name a message type that is loaded'],
    [[], '"message" must be a mapping of the fields of t.All, and is []'],
  ];
  for (const [value, message] of table) assert.throws(() => encode(value), { name: "ScenarioMistake", message });
});

test("a faulty .proto file is named", () => {
  assert.throws(() => load("broken.proto"), /broken\.proto cannot be read: .*line 2/);
  assert.throws(() => load("lonely.proto"), /lonely\.proto imports other\.proto, which was not found/);
});
