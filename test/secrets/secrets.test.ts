import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { project, WAYS } from "../support/project.ts";
import { sendJson, serve } from "../support/server.ts";

// Every secret has CANARY at both ends, so that a piece left by cutting or encoding is found too.
const canary = (name) => `CANARY${name} "q"/&+é\\CANARY`;

function holdsCanary(text) {
  const decoded = (text.match(/[\w+/-]{12,}/g) ?? []).flatMap((run) =>
    [0, 1, 2, 3].map((shift) => Buffer.from(run.slice(shift), "base64").toString("latin1")),
  );
  return [text, ...decoded].find((each) => /CANARY/i.test(each))?.match(/.{0,80}CANARY.{0,40}/is)[0];
}

const FILES = {
  "runsheet.config.toml": `[project]\nsecrets = ["KEY"]\nplugins = ["vault.js"]`,
  "vault.js": `
    export default { name: "vault", actions: {
      open: { description: "Gives a secret.", run(_args, step) {
        const value = process.env.FROM_PLUGIN;
        step.attach("before.txt", value);
        step.secret(value);
        console.log(value);
        console.error({ value });
        process.stdout.write(Buffer.from(value + "\\n"));
        return value;
      } },
      fail: { description: "Throws.", run(value) { throw new Error(value, { cause: new Error(value) }); } },
      stray: { description: "Rejects later.", run(value) { Promise.reject(new Error(value)); } },
    } };
  `,
  "scenarios/a.yaml": `
    scenario: a title with {{ key }}
    params: [{ key: "{{ env.KEY }}" }]
    steps:
      - name: a label with {{ key }}
        log: "{{ key }} {{ key | urlencode }} {{ [key] }} {{ key | base64 }} {{ ('x' ~ key) | base64 }}"
      - attach: { content: { key: "{{ key }}" }, name: "{{ key }}.json" }
      - http.post:
          url: "{{ env.URL }}/echo/{{ key }}"
          query: { key: "{{ key }}" }
          form: { key: "{{ key }}" }
          auth: { basic: { username: ada, password: "{{ env.PASSWORD }}" } }
          headers: { Cookie: "session={{ env.COOKIE }}" }
        expect: { body: { $eq: { text: "{{ key }}" } } }
    ---
    scenario: cut at every length
    matrix: { length: [60, 90, 120, 190, 290, 490, 990, 1990, 3990] }
    steps:
      - value: "{{ 'x'.repeat(length) ~ env.KEY ~ 'y'.repeat(9000) }}"
        as: long
        expect: z
    ---
    scenario: a filter and a bearer token
    steps:
      - { value: "{{ env.FILTERED | secret }}", as: token }
      - http.put: { url: "{{ env.URL }}/", json: ["{{ token }}"], auth: { bearer: "{{ env.BEARER }}" } }
      - assert: token == 1
    ---
    scenario: a plugin
    steps:
      - { vault.open: null, as: value, defer: [vault.fail: "{{ value }}"] }
      - vault.stray: "{{ value }}"
      - exec: [node, -e, "console.error(process.argv[1]); process.exit(3)", "{{ value }}"]
  `,
};

for (const [way, startRun] of Object.entries(WAYS)) {
  test(`no byte of a secret is in any output of a failing run, under ${way}`, async (t) => {
    const { url, requests } = await serve(t, ({ url, headers }, response, body) => {
      response.setHeader("set-cookie", "id=CANARYsetCANARY");
      sendJson(response, { url, headers, text: body.toString() });
    });
    const app = project(FILES);
    const env = {
      URL: url,
      KEY: canary(1),
      PASSWORD: canary(2),
      FILTERED: canary(3),
      FROM_PLUGIN: canary(4),
      BEARER: "CANARYbearerCANARY",
      COOKIE: "CANARYcookieCANARY",
    };
    const reporters = [
      "terminal",
      "junit",
      "json",
      "github",
      "html",
      ...(way === "node --test" ? [] : ["tap", "spec"]),
    ];
    const flags = ["--record", "--verbose", ...reporters.map((name) => `--reporter=${name}=.runsheet/out.${name}`)];
    const run = await startRun(app, flags, { env }).done;
    expectRun(run, 1, "[redacted]");
    assert.equal(new URLSearchParams(requests[0].text).get("key"), env.KEY);
    assert.equal(holdsCanary(run.output), undefined);
    const written = readdirSync(join(app.dir, ".runsheet"), { recursive: true }).map((name) =>
      join(app.dir, ".runsheet", name),
    );
    assert.ok(written.some((file) => file.endsWith(".har")));
    for (const file of written) {
      const text = statSync(file).isFile() ? readFileSync(file, "utf8") : "";
      assert.deepEqual([file, holdsCanary(`${file}\n${text}`)], [file, undefined]);
    }
  });
}

test("a secret stays out of list, check and a faulty .env", async () => {
  const app = project({ ...FILES, ".env": "A=1\nKEY='CANARYopenCANARY\n" });
  const env = { KEY: canary(1) };
  const listed = await app.cli(["list", "--format=json"], { env });
  const refused = await app.cli(["check", "--env-file=.env"], { env });
  expectRun(listed, 0, "a title with [redacted]");
  assert.notEqual(refused.code, 0);
  assert.equal(holdsCanary(listed.output + refused.output), undefined);
});

test("a short secret is hidden as a whole word, and one in binary data keeps the file's length", async () => {
  const app = project({
    "scenarios/_a.bin": Buffer.from("\xffCANARY\0", "latin1"),
    "scenarios/a.yaml": `
      scenario: "{{ pin }} is not 4242"
      params: [{ pin: "42" }]
      steps: [value: "{{ [pin | secret, 'CANARY' | secret] }}", attach: _a.bin, assert: true]
    `,
  });
  expectRun(await app.run(), 0, "[redacted] is not 4242");
  const [folder] = readdirSync(join(app.dir, ".runsheet/artifacts"));
  assert.equal(readFileSync(join(app.dir, ".runsheet/artifacts", folder, "_a.bin"), "latin1"), "\xff******\0");
});

test("credentials that nobody declared are hidden, plain ones only where they stand, and none under --no-redact", async (t) => {
  const { url } = await serve(t, (_request, response) => {
    response.setHeader("x-auth-token", "CANARYheader1");
    sendJson(response, '{"refresh_token":"CANARY\\u002Bbody2","echo":"CANARY+body2","count":1}');
  });
  const app = project({
    "scenarios/a.yaml": `
      scenario: logs in
      params: [{ password: CANARYrow3 }, { password: CANARYrow4 }]
      steps:
        - http.post:
            url: "${url}/?api_key=CANARYquery5"
            auth: { bearer: invalid }
            headers: { X-Api-Key: "1" }
            json: { password: "{{ password }}" }
          expect: { status: 201 }
      ---
      scenario: 1 invalid token
      steps: [log: "postgres://u:CANARYdb6@db/a", assert: true]
    `,
  });
  const reports = ["json", "junit", "html"];
  const run = await app.run(["--record", "--verbose", ...reports.map((name) => `--reporter=${name}=out.${name}`)]);
  expectRun(run, 1, "✓ 1 invalid token", "Authorization: Bearer [redacted]", "X-Api-Key: [redacted]");
  const recordings = readdirSync(join(app.dir, ".runsheet"), { recursive: true })
    .filter((name) => name.endsWith(".har"))
    .map((name) => app.read(`.runsheet/${name}`));
  assert.equal(JSON.parse(JSON.parse(recordings[0]).log.entries[0].response.content.text).count, 1);
  for (const text of [run.output, ...recordings, ...reports.map((name) => app.read(`out.${name}`))])
    assert.equal(holdsCanary(text), undefined);
  expectRun(await app.run(["--no-redact"]), 1, "CANARYrow3", "Bearer invalid", "CANARYdb6", "--no-redact is on");
});
