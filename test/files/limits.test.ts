import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { serve } from "../support/server.ts";

const capped = (app, args = []) => app.run(args, { env: { NODE_OPTIONS: "--max-old-space-size=160" } });
const scenario = (more) => `scenario: a\nsteps: [assert: true]\n${more}`;
const list = (length) => JSON.stringify(Array.from({ length }, (_each, index) => index));
const laughs = Array.from(
  { length: 12 },
  (_each, index) => `x-${index + 1}: &a${index + 1} [${Array(9).fill(`*a${index}`)}]`,
);

for (const [what, files, message] of [
  ["a file over 10 MB", { "a.yaml": scenario("#".repeat(10 * 2 ** 20)) }, "larger than the limit of 10 MB"],
  [
    "nested YAML lists",
    { "a.yaml": scenario(`x-a: ${"[".repeat(500_000)}`) },
    /a.yaml:3:\d+ this is nested more than 100 levels/,
  ],
  [
    "YAML just over the depth",
    { "a.yaml": scenario(`x-a: ${"[".repeat(101)}${"]".repeat(101)}`) },
    "nested more than 100 levels",
  ],
  [
    "indented YAML",
    { "a.yaml": Array.from({ length: 200 }, (_each, index) => `${" ".repeat(index)}a:`).join("\n") },
    "nested more than 100 levels",
  ],
  ["nested TOML", { "a.toml": `a = ${"[".repeat(500_000)}` }, /a.toml:1:\d+ this is nested more than 100 levels/],
  ["a long dotted TOML key", { "a.toml": `${"a.".repeat(50_000)}a = 1` }, "nested more than 100 levels"],
  [
    "nested JSON",
    { "a.yaml": scenario("params: _a.json"), "_a.json": "[".repeat(50_000) + "]".repeat(50_000) },
    "nested more than 100 levels",
  ],
  ["a nested template", { "a.yaml": scenario(`vars: { a: "{{ ${"(".repeat(50_000)} }}" }`) }, "nested too deeply"],
  [
    "runaway aliases",
    { "a.yaml": scenario(`x-0: &a0 a\n${laughs.join("\n")}`) },
    "aliases expand to more than 1,000,000 values",
  ],
  [
    "a matrix of a billion",
    { "a.yaml": scenario(`matrix: { a: ${list(1000)}, b: ${list(1000)}, c: ${list(1000)} }`) },
    /a.yaml:3:.*100,000/,
  ],
  [
    "too many cases across files",
    Object.fromEntries(
      ["a.yaml", "b.yaml"].map((name) => [name, scenario(`matrix: { a: ${list(300)}, b: ${list(200)} }`)]),
    ),
    /b.yaml:3:.*100,000/,
  ],
]) {
  test(`${what} is refused under a memory cap`, async () => {
    const app = project(Object.fromEntries(Object.entries(files).map(([name, text]) => [`scenarios/${name}`, text])));
    expectRun(await capped(app), 2, message);
  });
}

test("heavy use of anchors works", async () => {
  const steps = Array(2000).fill("  - { <<: *step, name: again }").join("\n");
  const app = project({
    "scenarios/a.yaml": `scenario: a\nx-step: &step { value: ${list(20)}, expect: { $len: 20 } }\nsteps:\n${steps}`,
  });
  expectRun(await capped(app), 0, "1 passed");
});

test("a symlink loop is refused", async () => {
  for (const target of ["..", "link"]) {
    const app = project({ "scenarios/deep/a.yaml": scenario("") });
    symlinkSync(target, join(app.dir, "scenarios/deep/link"));
    expectRun(await capped(app), 2, "scenarios/deep/link is a symlink loop");
  }
});

test("a command that writes without end is stopped at 64 MB", async () => {
  const code = "const chunk = 'x'.repeat(1e6); (function more() { process.stdout.write(chunk, more); })()";
  expectRun(
    await capped(project({ "scenarios/a.yaml": `scenario: a\nsteps: [exec: [node, -e, "${code}"]]` })),
    1,
    /64 ?MB/,
    "max_output",
  );
});

test("the bodies of passed cases are not kept", async (t) => {
  const body = JSON.stringify({ text: "x".repeat(2 ** 20) });
  const { url } = await serve(t, (_request, response) =>
    response.setHeader("content-type", "application/json").end(body),
  );
  const app = project({
    "scenarios/a.yaml": `scenario: a\nmatrix: { n: ${list(300)} }\nsteps: [{ http.get: "${url}", as: got, expect: { status: 200 } }]`,
  });
  expectRun(await capped(app, ["--reporter=junit=a.xml"]), 0, "300 passed");
});
