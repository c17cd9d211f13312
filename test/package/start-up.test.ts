import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

const LIST_LOADED = `process.on("exit", () => require("node:fs").appendFileSync("loaded.txt", Object.keys(require.cache).join("\\n") + "\\n"));`;

test("a plain run loads one file of code, and no library but the one that reads its config", async (t) => {
  const { url } = await serve(t, (_request, response) => sendJson(response, { id: 1 }));
  const app = project({
    "list.cjs": LIST_LOADED,
    "runsheet.config.toml": `[plugins.http]\nbase_url = "${url}"`,
    "scenarios/a.yaml": `
      scenario: an item is read
      description: |
        With block text, and an anchor.
      steps:
        - { http.post: { url: /items, json: { name: tea } }, as: made, expect: &found { status: 200, body: { id: 1 } } }
        - { http.get: "/items/{{ made.body.id }}", expect: *found }
      `,
  });
  expectRun(await app.nodeTest([], { env: { NODE_OPTIONS: "--require ./list.cjs" } }), 0, "pass 1");
  const named = (pattern) => [...new Set(app.read("loaded.txt").match(pattern))];
  assert.deepEqual(named(/(?<=node_modules\/)(?!ajv\/dist\/runtime)[^/]+/g), ["smol-toml"]);
  // There is none when coverage is measured, which takes a file for each module.
  assert.deepEqual(named(/(?<=\/dist\/)(src|plugins)-.*/g), []);
});
