import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { runPage } from "../support/manual.ts";
import { packageRoot, type project } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

/** `...` stands for any text, and seeds may differ. */
function judge({ command, shown, code, output, isFaulty }) {
  const pieces = shown.split("...").map((piece) => piece.trim().replace(/[\\^$*+?.()[\]{}|]/g, "\\$&"));
  const pattern = new RegExp(`^${pieces.join("[^]*?").replace(/seed \w+/, "seed \\w+")}`);
  assert.match(output.trim(), pattern, `${command} printed:\n${output}`);
  assert.equal(code !== 0, isFaulty, `${command} printed:\n${output}`);
}

/** A service that keeps its notes. Its ids are not the stand-in's. */
async function startNotes(t, { losesTitles = false } = {}) {
  const notes = new Map([["1", { id: "1", title: "Welcome" }]]);
  const { url } = await serve(t, ({ method, url: path }, response, body) => {
    if (method === "POST") {
      notes.set("a7", { id: "a7", title: losesTitles ? "" : JSON.parse(body).title });
      return sendJson(response, notes.get("a7"), 201);
    }
    if (path === "/notes") return sendJson(response, [...notes.values()]);
    const note = notes.get(path.slice("/notes/".length));
    if (method === "DELETE") notes.delete(note?.id);
    sendJson(response, note ?? {}, note ? 200 : 404);
  });
  return { url, notes };
}

test("the tutorial works in an empty folder, and its scenarios then test a real service", async (t) => {
  let app: ReturnType<typeof project>;
  const prepare = (made) => {
    app = made;
    for (const name of ["runsheet.config.toml", "scenarios.test.mjs"]) rmSync(join(app.dir, name));
    app.write({ "package.json": "{}" });
    return { API_URL: undefined };
  };
  const page = readFileSync(join(packageRoot, "docs/tutorial.md"), "utf8");
  expectRun(await runPage(page, { judge, flags: ["--strict"], prepare }), 0, "7 passed");
  assert.match(app.read("report.html"), /a new note can be read back/);

  const runAgainst = ({ url }) => {
    app.write({ ".env": `API_URL=${url}\n` });
    return app.run(["--env-file", ".env"], { env: { API_URL: undefined } });
  };
  const [sound, broken] = [await startNotes(t), await startNotes(t, { losesTitles: true })];
  expectRun(await runAgainst(sound), 0, "7 passed");
  expectRun(await runAgainst(broken), 1, 'body.title: expected "Buy milk", got ""', "6 passed, 1 failed");
  assert.deepEqual([[...sound.notes.keys()], [...broken.notes.keys()]], [["1"], ["1"]]);
});
