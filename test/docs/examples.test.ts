import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { startChat } from "../support/chat.ts";
import { withoutChromium } from "../support/chromium.ts";
import { expectRun } from "../support/expect.ts";
import { blocksOf, runPage } from "../support/manual.ts";
import { packageRoot, project } from "../support/project.ts";

const pages = ["README.md", ...readdirSync(join(packageRoot, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const textOf = (page) => readFileSync(join(packageRoot, page), "utf8");
const chat = await startChat();
after(chat.stop);

/** `...` stands for any text, and times, ports and seeds may differ. */
function patternOf(shown) {
  const source = shown
    .trim()
    .replace(/[\\^$*+?.()[\]{}|]/g, "\\$&")
    .replace(/\s*\\\.\\\.\\\.\s*/g, "[^]*?")
    .replace(/(\d+\\\.)?\d+ m?s\b/g, "[\\d.]+ m?s")
    .replace(/:8000\b/g, ":\\d+")
    .replace(/seed \w+/g, "seed \\w+");
  return new RegExp(`^${source}$`);
}

function judge({ command, shown, code, output }) {
  if (shown) assert.match(output.trim(), patternOf(shown), `${command} printed:\n${output}`);
  else assert.equal(code, 0, `${command} printed:\n${output}`);
}

// These need servers of their own, and have tests of their own.
const TESTED_APART = ["docs/tutorial.md", "docs/cookbook.md"];
const hasFiles = (page) => blocksOf(textOf(page)).some(({ path }) => path);

for (const page of pages.filter((each) => hasFiles(each) && !TESTED_APART.includes(each))) {
  const skip = /\b(browser\.open|within: web)/.test(textOf(page)) && withoutChromium;
  test(`the examples in ${page} run, with no warning`, { skip }, async () => {
    const run = await runPage(textOf(page), {
      chatUrl: chat.url,
      judge,
      flags: ["--strict"],
      prepare: (app) => app.link("@grpc"),
    });
    if (run) expectRun(run, 0);
  });
}

test("every example of a file names its path, so that it is run", () => {
  const unnamed = (page) =>
    blocksOf(textOf(page)).some(({ language, path }) => /^(ya?ml|toml|[jt]s|csv)$/.test(language) && !path);
  assert.deepEqual(pages.filter(unnamed), []);
});

test("every link leads to a file and a heading, and the README lists every page", () => {
  for (const page of pages) {
    for (const [, file, heading] of textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(packageRoot, target)), `${page} links to ${target}`);
      if (heading) assert.match(textOf(target), new RegExp(`^#+ ${heading.replaceAll("-", "\\W+")}$`, "im"), page);
    }
  }
  assert.deepEqual(
    pages.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`)),
    [],
  );
});

test("the page on the command line names every flag of a run", async () => {
  const { stdout } = await project().run(["--help"]);
  const flags = stdout.match(/(?<=^ {2}(-\w, )?)--[a-z-]+/gm);
  assert.ok(flags.length > 20);
  assert.deepEqual(
    flags.filter((flag) => !textOf("docs/cli.md").includes(`\`${flag}`)),
    [],
  );
});
