import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import validator from "har-validator";
import { parse } from "yaml";
import { closedPort } from "../http/support.ts";
import { exampleProject } from "../support/chat.ts";
import { expectRun } from "../support/expect.ts";
import { runPassing } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { expectValid } from "./support.ts";

const ARTIFACTS = ".runsheet/artifacts";

async function validRecordings(app) {
  const names = readdirSync(join(app.dir, ARTIFACTS), { recursive: true }).filter((name) => name.endsWith(".har"));
  const recordings = names.map((name) => JSON.parse(app.read(join(ARTIFACTS, name))));
  for (const each of recordings)
    await validator.har(structuredClone(each)).catch(({ errors }) => assert.fail(JSON.stringify(errors)));
  return recordings;
}

test("a recording has redirect hops, failed connections, bodies and path templates", async (t) => {
  const { url } = await serve(t, (request, response) =>
    request.url === "/old" ? response.writeHead(302, { location: "/new" }).end() : response.end(Buffer.from([0, 255])),
  );
  const { app } = await runPassing(
    `
    scenario: a
    vars: { chat: { id: 7 } }
    steps:
      - http.post: { url: "/chats/{{ chat.id }}/messages?a[]=|", multipart: { text: hi, photo: { file: a.yaml } } }
      - http.get: /old
      - { http.get: "http://127.0.0.1:${await closedPort()}/down", expect_error: {} }
  `,
    { url, args: ["--record"] },
  );
  const [{ log }] = await validRecordings(app);
  assert.deepEqual(
    log.entries.map(({ request, response }) => `${new URL(request.url).pathname} ${response.status}`),
    ["/chats/7/messages 200", "/old 302", "/new 200", "/down 0"],
  );
  const [{ request, response }] = log.entries;
  assert.equal(request._pathTemplate, "/chats/{chat_id}/messages");
  assert.deepEqual(
    request.postData.params.map(({ name, fileName }) => fileName ?? name),
    ["text", "a.yaml"],
  );
  assert.equal(response.content.text, "AP8=");
  assert.match(log.entries[3].response._error, /^HTTP_REFUSED/);
});

test("the example suite documents its service, and then guards it", async () => {
  const app = exampleProject();
  const record = () => app.run(["--record", "--seed=1", "--ignore=scenarios/web"]);
  const drift = () => app.cli(["openapi", ARTIFACTS, "--check=openapi.yaml"]);
  expectRun(await record(), 0);
  assert.ok((await validRecordings(app)).length > 20);
  for (const version of ["3.0", "3.1"]) {
    expectRun(await app.cli(["openapi", ARTIFACTS, "-o", "openapi.yaml", `--openapi-version=${version}`]), 0);
    await expectValid(parse(app.read("openapi.yaml")));
  }
  const config = "runsheet.config.toml";
  app.write({ [config]: app.read(config).replace(/^spec = .*/m, 'spec = "openapi.yaml"') });
  expectRun(await record(), 0, /API coverage: (\d+) of \1 /);
  expectRun(await drift(), 0, "no drift");

  const service = "scenarios/_service/chats.ts";
  app.write({ [service]: app.read(service).replace("total: messages.length", "total: String(messages.length)") });
  expectRun(await record(), 1, "breaks the contract: response body.total: must be an integer");
  expectRun(await drift(), 1, "body.total was integer, is string");
});
