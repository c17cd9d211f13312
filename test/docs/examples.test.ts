// Each page is a project. A block with a path is a file in it, and a console block is run and compared.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { after, test } from "node:test";
import { parse } from "yaml";
import { startChat } from "../support/chat.ts";
import { withoutChromium } from "../support/chromium.ts";
import { cliFile, packageRoot, project, start } from "../support/project.ts";

const pages = ["README.md", ...readdirSync(join(packageRoot, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const textOf = (page) => readFileSync(join(packageRoot, page), "utf8");
const chat = await startChat();
after(chat.stop);

function blocksOf(page) {
  return [...textOf(page).matchAll(/^```(\w*) *(\S*) *(\S*)\n(.*?)^```$/gms)].map(([, language, path, mark, text]) => ({
    language,
    path,
    text,
    isFaulty: mark === "faulty",
  }));
}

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

async function runConsole(app, text, env) {
  for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    const line = command.replace("npx runsheet", `node "${cliFile}"`);
    const { code, output } = await start("sh", ["-c", `${line} 2>&1`], { cwd: app.dir, env }).done;
    if (shown) assert.match(output.trim(), patternOf(shown), `${command} printed:\n${output}`);
    else assert.equal(code, 0, `${command} printed:\n${output}`);
  }
}

for (const page of pages.filter((each) => blocksOf(each).some(({ path }) => path))) {
  const skip = page === "docs/browser.md" && withoutChromium;
  test(`the examples in ${page} run`, { skip }, async () => {
    const app = project({ "runsheet.config.toml": `[plugins.http]\nbase_url = "${chat.url}"` });
    const env = { API_URL: chat.url, PATH: dirname(process.execPath) + delimiter + process.env.PATH };
    let faulty = [];
    for (const { language, path, text, isFaulty } of blocksOf(page)) {
      if (path) app.write({ [path]: text });
      if (language === "yaml" && !isFaulty && !path.startsWith("scenarios/")) assert.ok(parse(text));
      if (isFaulty) faulty.push(path);
      if (language !== "console") continue;
      await runConsole(app, text, env);
      for (const each of faulty) rmSync(join(app.dir, each));
      faulty = [];
    }
    if (!app.has("scenarios")) return;
    const { code, output } = await app.run([], { env });
    assert.equal(code, 0, output);
    assert.doesNotMatch(output, /warning/);
  });
}

test("every example of a file names its path, so that it is run", () => {
  const unnamed = (page) =>
    blocksOf(page).some(({ language, path }) => /^(ya?ml|toml|[jt]s|csv)$/.test(language) && !path);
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
