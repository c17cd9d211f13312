import assert from "node:assert/strict";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { skipWithout } from "../support/programs.ts";
import { project, start } from "../support/project.ts";
import { expectMistakes, runPassing } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";
import { startHttpbin, withoutHttpbin } from "./servers.ts";
import { headerLines, ok } from "./support.ts";

test("httpbin accepts each scheme, and refuses a wrong password", { skip: withoutHttpbin() }, async (t) => {
  const { exchanges } = await runPassing(
    `
    scenario: digest with {{ qop }} and {{ algorithm }}
    matrix: { qop: [auth, auth-int], algorithm: [MD5, SHA-256, SHA-512] }
    steps:
      - http.defaults: { auth: { digest: { username: ann, password: "pass:word" } } }
      - for_each: [1, 2]
        http.get: "/digest-auth/{{ qop }}/ann/pass:word/{{ algorithm }}"
        expect: { status: 200, body: { user: ann }, attempts: 1 }
    ---
    scenario: digest, stale and wrong
    steps:
      - for_each: [1, 2, 3, 4]
        http.get: { url: /digest-auth/auth/ann/right/MD5/1, auth: { digest: { username: ann, password: right } } }
        expect: { status: 200 }
      - http.get: { url: /digest-auth/auth/ann/right, auth: { digest: { username: ann, password: wrong } } }
        expect: { status: 401 }
    ---
    scenario: the others
    steps:
      - http.get: { url: /basic-auth/ann/right, auth: { basic: { username: ann, password: right } } }
        expect: { status: 200 }
      - http.get: { url: /bearer, auth: { bearer: xyz } }
        expect: { body: { token: xyz } }
      - http.get: { url: /anything, auth: { api_key: { name: X-Client, value: 1.10 } } }
        expect: { body: { headers: { X-Client: "1.10" } } }
      - http.get: { url: "/redirect-to?url=/anything", auth: { api_key: { name: k, value: "a b&c", in: query } } }
        expect: { body: { args: { k: "a b&c" } } }
      - http.get: { url: /cookies, cookies: { a: b }, auth: { api_key: { name: k, value: v, in: cookie } } }
        expect: { body: { cookies: { a: b, k: v } } }
    `,
    { url: await startHttpbin(t), env: { LISTEN: "1" } },
  );
  assert.deepEqual(
    exchanges.slice(0, 3).map(({ response, retried }) => [response.status, retried]),
    [
      [401, true],
      [200, false],
      [200, false],
    ],
  );
});

test("an AWS signature is the one that curl makes", { skip: skipWithout("curl") }, async (t) => {
  const { url, requests } = await serve(t, ok);
  const table = [
    ["/", "", []],
    ["/a/b.txt?a=1&b=x%20y", "", []],
    ["/items", ", json: { name: Zoë }", ["-H", "Content-Type: application/json", "--data-raw", '{"name":"Zoë"}']],
  ];
  await runPassing(
    `scenario: aws
steps:
  - http.defaults: { auth: { aws: { access_key_id: AKIDEXAMPLE, secret_access_key: wJalr/K7MDENG+bPx, region: eu-west-1, service: execute-api } } }
${table.map(([path, body]) => `  - http.${body ? "post" : "get"}: { url: "${path}"${body} }\n    expect: { status: 200 }`).join("\n")}
  - http.put: { url: /key, body: abc, auth: { aws: { access_key_id: A, secret_access_key: B, session_token: C } }, headers: { Host: bucket.s3.eu-north-1.amazonaws.com } }`,
    { url },
  );
  const ours = requests.splice(0);
  for (const [index, [path, , more]] of table.entries()) {
    const date = `X-Amz-Date: ${ours[index].headers["x-amz-date"]}`;
    const signing = [
      "--aws-sigv4",
      "aws:amz:eu-west-1:execute-api",
      "--user",
      "AKIDEXAMPLE:wJalr/K7MDENG+bPx",
      "-H",
      date,
    ];
    await start("curl", ["--noproxy", "*", ...signing, ...more, url + path]).done;
    assert.equal(ours[index].headers.authorization, requests[index].headers.authorization);
  }
  const { authorization, "x-amz-content-sha256": hash, "x-amz-security-token": token } = ours.at(-1).headers;
  assert.match(
    authorization,
    /\/eu-north-1\/s3\/aws4_request, SignedHeaders=content-type;host;x-amz-content-sha256;x-amz-date;x-amz-security-token, /,
  );
  assert.deepEqual([hash.slice(0, 8), token], ["ba7816bf", "C"]);
});

const SIGNER = `
export default {
  name: "signer",
  options: { type: "object" },
  auth: {
    signed: {
      description: "Signs a request.",
      schema: { type: "object", required: ["id"], additionalProperties: false, properties: { id: { type: "integer" }, note: {} } },
      async apply(request, { id, note = "" }, step) {
        const { nonce } = step.state("challenge", () => ({ nonce: "none" }));
        request.headers.push(["X-Signed", [id, step.options.realm, nonce, request.method, request.body ?? "-"].join(" ") + note]);
        request.url += request.url.includes("?") ? "" : "?signed";
      },
      challenge({ text }, _argument, step) {
        step.state("challenge").nonce = text;
        return true;
      },
    },
  },
};`;
const withSigner = (more = "") => ({
  "signer.js": SIGNER,
  "runsheet.config.toml": `[project]\nplugins = ["observer.js", "signer.js"]\n[plugins.signer]\nrealm = "shop"\n${more}`,
});

test("a scheme signs each hop to its own origin, and gives way to a request's own header", async (t) => {
  const other = await serve(t, ok);
  const home = await serve(t, ({ url }, response) => {
    if (url.startsWith("/away"))
      response.writeHead(307, { Location: url.includes("again") ? other.url : "/away?again" });
    if (url.startsWith("/locked")) response.writeHead(401);
    response.end("n1");
  });
  await runPassing(
    `
    scenario: schemes
    steps:
      - http.defaults: { base_url: "${home.url}", auth: { signed: { id: 7 } } }
      - http.post: { url: /away, body: abc, headers: { Content-Type: null, X-Vault-Token: hvs.1234567890 } }
      - http.get: /locked
        expect: { status: 401, request: { url: "${home.url}/locked?signed" } }
      - http.get: { url: /, headers: { Authorization: Bearer invalid } }
      - http.get: { url: /, auth: false }
      - http.defaults: { auth: { api_key: { name: X-Client, value: right } } }
      - http.get: "/away?again"
      - http.get: { url: /, headers: { x-client: wrong } }
    `,
    { files: withSigner() },
  );
  const first = ["X-Vault-Token: hvs.1234567890", "X-Signed: 7 shop none POST abc"];
  assert.deepEqual(home.requests.map(headerLines), [
    first,
    first,
    ["X-Signed: 7 shop none GET -"],
    ["X-Signed: 7 shop n1 GET -"],
    ["Authorization: Bearer invalid"],
    [],
    ["X-Client: right"],
    ["x-client: wrong"],
  ]);
  assert.deepEqual(other.requests.map(headerLines), [[], []]);
});

test("a login that cannot work is refused, before the run where it can be", async (t) => {
  const { url, requests } = await serve(t, ok);
  const files = withSigner(`[plugins.http]\nbase_url = "${url}"`);
  const get = (auth) => `http.get: { url: /, auth: ${auth} }`;
  await expectMistakes(
    [
      [get("{ signed: { id: \"{{ 'seven' }}\" } }"), 'id: must be an integer, is "seven"'],
      [get("\"{{ {'singed': 1} }}\""), 'unknown auth scheme "singed"'],
      [
        get('{ signed: { id: 1, note: "\\r\\nX-Admin: 1" } }'),
        'the header "X-Signed" of the auth scheme "signed" holds a line break',
      ],
      [
        get("{ aws: { access_key_id: a, secret_access_key: b } }"),
        `the AWS service cannot be told from the host ${new URL(url).host}`,
      ],
      [get('{ api_key: { name: "a b", value: 1 } }'), '"a b" is not a header name'],
      [get("{ oauth2: { token_url: /token, client_id: a, username: ann } }"), 'the password grant needs "password"'],
    ],
    { files },
  );
  assert.deepEqual(requests, []);
  const app = project({
    ...files,
    "observer.js": 'export default { name: "observer" };',
    "scenarios/a.yaml": `
      scenario: mistakes
      steps:
        - http.get: { url: /, auth: { singed: { id: 1 } } }
        - http.get: { url: /, auth: { signed: { id: seven, extra: "{{ 1 }}" } } }
        - http.defaults: { auth: { oauth2: { token_url: /token } } }
        - http.get: { url: /, auth: { signed: { id: "{{ 1 }}" } } }
          expect: { status: 200 }
    `,
  });
  const checked = await app.check();
  expectRun(
    checked,
    2,
    'a.yaml:3:33 unknown auth scheme "singed"',
    'did you mean "signed"?',
    "a.yaml:4:47 id: must be an integer",
    'unknown key "extra"',
    '"client_id"',
  );
  assert.doesNotMatch(checked.output, /a\.yaml:6/);
  app.write(withSigner('[plugins.http]\nauth = { baerer = "a" }'));
  expectRun(
    await app.check(),
    2,
    /runsheet.config.toml:6:\d+ .*unknown auth scheme "baerer"/,
    'did you mean "bearer"?',
  );
});
