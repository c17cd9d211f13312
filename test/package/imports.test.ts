import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../support/project.ts";

const LAYERS = ["base", "source", "template", "match", "plugin", "plan", "run", "report", "adapter", "cli"];

const files = ["src", "plugins"].flatMap((top) =>
  readdirSync(join(packageRoot, top), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${top}/${name.replaceAll("\\", "/")}`),
);
const textOf = (file) => readFileSync(join(packageRoot, file), "utf8");
const imports = files.flatMap((file) =>
  [...textOf(file).matchAll(/(?:from |import\(|^import )"([^"]+)"/gm)].map(([, name]) => ({
    file,
    target: name.startsWith(".") ? posix.join(posix.dirname(file), name) : name,
  })),
);
const layerOf = (path) => (path.startsWith("src/") ? LAYERS.indexOf(path.split("/")[1]) : -1);

test("a layer imports only from those before it", () => {
  const between = imports.filter(({ file, target }) => layerOf(file) >= 0 && layerOf(target) >= 0);
  assert.ok(between.length > 100);
  assert.deepEqual(
    between.filter(({ file, target }) => layerOf(target) > layerOf(file)),
    [],
  );
});

test("only the adapter imports node:test", () => {
  const users = imports.filter(({ target }) => target === "node:test").map(({ file }) => posix.dirname(file));
  assert.deepEqual([...new Set(users)], ["src/adapter"]);
});

test("built-in plugins reach the core only through its public entry point, and only its outer layers know them", () => {
  const isOuter = (file) => layerOf(file) >= LAYERS.indexOf("adapter");
  const crossing = imports.filter(({ file, target }) =>
    file.startsWith("plugins/") ? target.startsWith("src/") : target.startsWith("plugins/") && !isOuter(file),
  );
  assert.deepEqual(crossing, []);
});

test("no module has a variable that can be reassigned", () => {
  assert.deepEqual(
    files.filter((file) => /^(export )?(let|var) /m.test(textOf(file).replace(/`[^`]*`/g, ""))),
    [],
  );
});
