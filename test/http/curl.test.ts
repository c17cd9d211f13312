import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { start } from "../support/project.ts";
import { runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";

const skip = spawnSync("bash", ["-c", "curl --version"]).status !== 0 && "needs bash and curl";
const BYTES = Buffer.from([0x89, 0, 0xff, 13, 10]);

/** Without what each client chooses for itself. */
function essence({ method, url, headers: { connection, ...headers }, body }) {
  const boundary = /boundary=(.+)/.exec(headers["content-type"] ?? "")?.[1];
  if (boundary) delete headers["content-length"];
  const text = JSON.stringify({ method, url, headers: Object.entries(headers).sort(), body: body.toString("latin1") });
  return JSON.parse(boundary ? text.replaceAll(boundary, "BOUNDARY") : text);
}

test("the curl line sends the same request again", { skip }, async (t) => {
  const { url, requests } = await serve(t, (request, response) => {
    if (request.url === "/login") response.writeHead(303, { Location: "/home", "Set-Cookie": "a=1" });
    response.end(request.url === "/bytes" ? BYTES : undefined);
  });
  const steps = [
    'http.get: { url: "/a/../b[1]/{{ odd }}", query: { q: "{{ odd }}" }, headers: { X-Twice: [1, 2], X-Empty: "", X-Odd: "it\'s é $HOME" } }',
    "http.get: { url: /, headers: { Accept: null, User-Agent: null, Accept-Encoding: null }, proxy: false }",
    "http.head: /",
    "http.post: /",
    'http.post: { url: /, json: { text: "{{ odd }}" } }',
    'http.put: { url: /, body: "@{{ odd }}", headers: { Content-Type: null } }',
    'http.patch: { url: /, form: { a: [1, "{{ odd }}"] } }',
    "http.get: { url: /, json: 1 }",
    'http.post: { url: /, file: "_data/a b.png" }',
    'http.post: { url: /, body: "{{ download.body }}" }',
    'http.post: { url: /, multipart: { a: "@{{ odd }}", b: { file: "_data/a b.png" }, c: { json: { d: "{{ odd }}" } }, e: { body: x, filename: "e;.csv" } } }',
    'http.post: { url: /, multipart: { a: { body: "{{ download.body }}", filename: a.bin } } }',
    "http.post: { url: /login, form: { user: ann } }",
  ];
  const scenarios = steps.map(
    (step, index) => `scenario: case ${index}
vars: { odd: "it's \\"é\\" \\\\n $(echo x) !; \\r\\n\\t\\u0001" }
steps:
  - http.get: /bytes
    as: download
  - ${step}
    expect: { status: 0 }
`,
  );
  const run = await runScenarios(scenarios.join("---\n"), { url, files: { "scenarios/_data/a b.png": BYTES } });
  const sent = requests.splice(0).filter((request) => request.url !== "/bytes");
  for (const index of steps.keys()) {
    const { curl } = run.failure(`case ${index}`).details;
    assert.doesNotMatch(curl, /\n/);
    const result = await start("bash", ["-c", curl], { cwd: run.app.dir }).done;
    assert.equal(result.code, 0, `${curl}\n${result.output}`);
  }
  // curl keeps a Content-Type given with -H on the GET that follows a redirect.
  delete requests.at(-1).headers["content-type"];
  assert.deepEqual(requests.map(essence), sent.map(essence));
});
