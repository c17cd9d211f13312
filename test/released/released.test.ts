// Each folder holds what users could write against one release. It is never edited: it must keep passing as it is.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { startChat } from "../support/chat.ts";
import { withoutChromium } from "../support/chromium.ts";
import { expectRun } from "../support/expect.ts";
import { runPage } from "../support/manual.ts";
import { packageRoot, project } from "../support/project.ts";

const chat = await startChat();
after(chat.stop);

for (const release of readdirSync(import.meta.dirname).filter((name) => !name.includes("."))) {
  const folder = join(import.meta.dirname, release);

  test(`all that ${release} exported is still exported`, async () => {
    const exported = await import(join(packageRoot, "dist/index.js"));
    const names = readFileSync(join(folder, "exports.txt"), "utf8").trim().split("\n");
    assert.deepEqual(
      names.filter((name) => exported[name] === undefined),
      [],
    );
  });

  test(`the example suite of ${release} passes`, async () => {
    const app = project();
    cpSync(join(folder, "example"), app.dir, { recursive: true });
    app.link("tsx");
    expectRun(await app.nodeTest(), 0, "✔ a guest registers", "fail 0");
  });

  for (const page of readdirSync(join(folder, "manual"))) {
    test(`the examples in ${page} of ${release} run`, { skip: page === "browser.md" && withoutChromium }, async () => {
      // The wording may change from release to release, and the verdict may not.
      const judge = ({ code, command, output, isFaulty }) =>
        assert.equal(code !== 0, isFaulty, `${command}\n${output}`);
      expectRun(await runPage(readFileSync(join(folder, "manual", page), "utf8"), { chatUrl: chat.url, judge }), 0);
    });
  }
}
