import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";

const packageRoot = join(import.meta.dirname, "../..");
const LAYERS = [
  "base",
  "source",
  "template",
  "match",
  "plugin",
  "plan",
  "run",
  "report",
  "load",
  "kit",
  "plugins",
  "adapter",
  "cli",
];
const ENTRIES = { runsheet: "src/index.ts", "runsheet/kit": "src/kit/index.ts", "#helpers": "src/kit/helpers.ts" };

const files = ["src", "plugins"].flatMap((top) =>
  readdirSync(join(packageRoot, top), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${top}/${name.replaceAll("\\", "/")}`),
);
const textOf = (file) => readFileSync(join(packageRoot, file), "utf8");

function targetOf(file, name) {
  if (name.startsWith(".")) return posix.join(posix.dirname(file), name);
  return ENTRIES[name] ?? name.replace(/^runsheet\/kit\/(.+)/, "src/kit/$1/index.ts");
}

const imports = files.flatMap((file) =>
  [...textOf(file).matchAll(/(?:^(?:import|export|\}) (?:[^"`\n]* )?from |\bimport\(|^import )"([^"]+)"/gm)].map(
    ([, name]) => ({
      file,
      name,
      target: targetOf(file, name),
    }),
  ),
);
const own = imports.filter(({ target }) => files.includes(target));
/** The files that stand directly in src/ are entry points, above every layer. */
const layerOf = (path) => {
  const [top, folder, inside] = path.split("/");
  return top === "src" && !inside ? LAYERS.length : LAYERS.indexOf(top === "src" ? folder : top);
};
const folderOf = (path, depth) => path.split("/").slice(0, depth).join("/");

test("a layer imports only from those before it, so no circle crosses a folder", () => {
  assert.ok(own.length > 1000);
  assert.deepEqual(
    files.filter((file) => layerOf(file) < 0),
    [],
  );
  assert.deepEqual(
    own.filter(({ file, target }) => layerOf(target) > layerOf(file)),
    [],
  );
});

test("only the adapter imports node:test", () => {
  const users = imports.filter(({ target }) => target === "node:test").map(({ file }) => posix.dirname(file));
  assert.deepEqual([...new Set(users)], ["src/adapter"]);
});

test("a built-in plugin imports only its own files and the kit's entry points", () => {
  const strays = own.filter(
    ({ file, name, target }) =>
      /^plugins\/.+\//.test(file) &&
      folderOf(file, 2) !== folderOf(target, 2) &&
      !/^(runsheet\/kit|#helpers)/.test(name),
  );
  assert.deepEqual(strays, []);
});

test("the kit does not lead to the runner, and its parts make no circle", () => {
  const reachedFrom = (starts) => {
    const reached = new Set(starts);
    for (const each of reached) for (const { file, target } of own) if (file === each) reached.add(target);
    return [...reached];
  };
  const kit = files.filter((file) => file.startsWith("src/kit/"));
  assert.deepEqual(
    reachedFrom(kit).filter((file) => /^(src\/(plan|run|load|adapter|cli)|plugins)\//.test(file)),
    [],
  );
  const leaving = own.filter(
    ({ file, target }) => /^src\/kit\/.+\//.test(file) && folderOf(file, 3) !== folderOf(target, 3),
  );
  const targets = new Map(
    leaving.map(({ file, target }) => [`${folderOf(file, 3)} ${target}`, [folderOf(file, 3), target]]),
  );
  for (const [part, target] of targets.values())
    assert.ok(!reachedFrom([target]).some((file) => folderOf(file, 3) === part), `${part} and ${target}`);
});

test("no module has a variable that can be reassigned, or changes how V8 runs", () => {
  assert.deepEqual(
    files.filter((file) => /^(export )?(let|var) |setFlagsFromString/m.test(textOf(file).replace(/`[^`]*`/g, ""))),
    [],
  );
});
