import assert from "node:assert/strict";
import { cpSync, existsSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { expectRun } from "../support/expect.ts";
import { folderWith, packageRoot, start } from "../support/project.ts";

async function sh(cwd, command, ...args) {
  // What npm tells its scripts would point the inner npm at this checkout. Coverage of npm itself is only slow.
  const env = { npm_config_local_prefix: undefined, NODE_V8_COVERAGE: "" };
  const run = await start(command, args, { cwd, env, timeout: 600_000 }).done;
  expectRun(run, 0);
  return run;
}

/** A copy, since packing builds anew and other tests are using the build. */
function copyOfTheSource() {
  const dir = folderWith();
  const filter = (path) =>
    !/^[\\/](node_modules|dist|coverage|\.git|\.runsheet|bench)$/.test(path.slice(packageRoot.length - 1));
  cpSync(packageRoot, dir, { recursive: true, filter });
  return dir;
}

async function expectItWorks(spec) {
  const dir = folderWith({ "package.json": "{}" });
  await sh(dir, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", spec);
  await sh(dir, "npx", "--no", "runsheet", "init");
  writeFileSync(join(dir, "scenarios/own.toml"), `scenario = "my own"\nsteps = [{ call = "./_sum.ts", expect = 3 }]`);
  writeFileSync(join(dir, "scenarios/_sum.ts"), "export default (): number => 1 + 2;");
  expectRun(await sh(dir, process.execPath, "--test", "--test-reporter=spec"), 0, "✔ my own", "pass 3");
  assert.ok(!existsSync(join(dir, "node_modules/playwright-core")));
  writeFileSync(join(dir, "scenarios/page.yaml"), "scenario: page\nsteps: [browser.open: 'http://127.0.0.1/']");
  const run = await start("npx", ["--no", "runsheet", "run", "scenarios/page.yaml"], { cwd: dir }).done;
  expectRun(run, 1, "browser steps need Playwright", "npm install --save-dev playwright-core");
  return dir;
}

test("an install from npm pack runs a new scenario, and has types", async () => {
  const source = copyOfTheSource();
  symlinkSync(join(packageRoot, "node_modules"), join(source, "node_modules"), "junction");
  const packed = (await sh(source, "npm", "pack", "--silent")).stdout.trim().split("\n").at(-1);
  const dir = await expectItWorks(join(source, packed));
  writeFileSync(
    join(dir, "plugin.mts"),
    `import { definePlugin } from "runsheet";
     ${["http", "inbox", "net", "openapi", "process"].map((part) => `export * as ${part} from "runsheet/kit/${part}";`).join(" ")}
     export default definePlugin({ name: "a", subscribe: (events) => events.on("scenarioPassed", ({ result }) => result.nope) });`,
  );
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--types", "node", "--typeRoots"];
  const tsc = [
    join(packageRoot, "node_modules/typescript/bin/tsc"),
    ...flags,
    join(packageRoot, "node_modules/@types"),
  ];
  const { output } = await start(process.execPath, [...tsc, "plugin.mts"], { cwd: dir }).done;
  assert.match(output, /^plugin.mts\S+ error TS2339: Property 'nope' does not exist on type 'AttemptResult'.\s*$/);
});

test("an install from a git URL runs a new scenario", async () => {
  const source = copyOfTheSource();
  await sh(source, "git", "init", "--quiet");
  await sh(source, "git", "add", ".");
  await sh(
    source,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--quiet",
    "-m",
    "All",
  );
  await expectItWorks(`git+${pathToFileURL(source)}`);
});
