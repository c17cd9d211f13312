import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import Provider from "oidc-provider";
import { runPassing, runScenarios } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";
import { listen } from "./support.ts";

const SECRET = "s3cret+with/odd:signs 100%";
const PASSWORD = "correct-horse-9";

/** oidc-provider, and an API that asks it about each token. */
async function startProvider(t) {
  const server = createServer();
  const url = `http://127.0.0.1:${await listen(t, server)}`;
  const client = (client_id, more) => ({
    client_id,
    client_secret: SECRET,
    grant_types: ["client_credentials", "password", "refresh_token"],
    redirect_uris: [],
    response_types: [],
    ...more,
  });
  const provider = new Provider(url, {
    clients: [
      client("service"),
      client("brief"),
      client("poster", { token_endpoint_auth_method: "client_secret_post" }),
    ],
    features: { clientCredentials: { enabled: true }, devInteractions: { enabled: false } },
    scopes: ["read", "write", "offline_access"],
    rotateRefreshToken: true,
    findAccount: (_context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    ttl: {
      ClientCredentials: 600,
      Grant: 600,
      RefreshToken: 600,
      AccessToken: (_context, _token, { clientId }) => (clientId === "brief" ? 2 : 600),
    },
  });
  const logIn = async (clientId) => {
    const grant = new provider.Grant({ accountId: "ann", clientId });
    grant.addOIDCScope("read offline_access");
    const fields = {
      accountId: "ann",
      client: await provider.Client.find(clientId),
      grantId: await grant.save(),
      scope: "read",
      gty: "password",
    };
    const access = new provider.AccessToken(fields);
    return {
      access_token: await access.save(),
      refresh_token: await new provider.RefreshToken(fields).save(),
      expires_in: access.expiration,
      token_type: "Bearer",
    };
  };
  // The provider leaves this grant to its host.
  const passwordGrant = async (context) => {
    const isRight = context.oidc.params.username === "ann" && context.oidc.params.password === PASSWORD;
    context.status = isRight ? 200 : 400;
    context.body = isRight ? await logIn(context.oidc.client.clientId) : { error: "invalid_grant" };
  };
  provider.registerGrantType("password", passwordGrant, ["username", "password", "scope"]);
  const [grants, issued] = [[], []];
  provider.use(async (context, next) => {
    await next();
    grants.push(`${context.oidc.client?.clientId} ${context.oidc.params?.grant_type} ${context.status}`);
    issued.push(...[context.body.access_token, context.body.refresh_token].filter(Boolean));
  });
  server.on("request", provider.callback());
  const api = await serve(t, async ({ url: path, headers }, response) => {
    const token = headers.authorization?.slice("Bearer ".length) ?? "";
    const found = (await provider.ClientCredentials.find(token)) ?? (await provider.AccessToken.find(token));
    if (!found)
      return response.writeHead(401, { "WWW-Authenticate": 'Bearer realm="api", error="invalid_token"' }).end();
    if (path === "/revoke") await found.destroy();
    sendJson(
      response,
      { client: found.clientId, user: found.accountId ?? null, scope: found.scope ?? null, heard: `you sent ${token}` },
      path === "/no" ? 401 : 200,
    );
  });
  return { tokenUrl: `${url}/token`, url: api.url, grants, issued, logIn };
}

test("tokens come from oidc-provider once a run, are renewed, and stand in no byte of output", async (t) => {
  t.mock.method(console, "warn", () => {});
  t.mock.method(console, "info", () => {});
  const { tokenUrl, url, grants, issued, logIn } = await startProvider(t);
  const { refresh_token: refreshToken } = await logIn("service");
  const oauth2 = (fields) => `{ oauth2: { token_url: "${tokenUrl}", client_secret: "{{ env.CLIENT }}", ${fields} } }`;
  const run = await runScenarios(
    `
    scenario: the service reads {{ n }}
    matrix: { n: [1, 2, 3, 4] }
    steps:
      - http.get: /me
        expect: { body: { client: service, scope: read write } }
      - http.get: /no
        expect: { status: 401 }
    ---
    scenario: a token expires
    steps:
      - http.defaults: { auth: ${oauth2('client_id: brief, username: ann, password: "{{ env.WORDS }}"')} }
      - http.get: /me
      - wait: 1100ms
      - http.get: /me
        expect: { body: { user: ann } }
    ---
    scenario: a token is revoked
    steps:
      - http.defaults: { auth: ${oauth2('client_id: service, refresh_token: "{{ env.REFRESH }}"')} }
      - http.post: /revoke
      - http.post: /me
        expect: { body: { user: ann } }
    ---
    scenario: a failure shows all that it can
    steps:
      - http.get: { url: /me, auth: ${oauth2("client_id: poster, client_auth: body")} }
        as: me
      - log: "{{ me.request.headers.authorization }} {{ me.body.heard | urlencode }}"
      - http.post: { url: "${tokenUrl}", auth: false, form: { grant_type: password, client_id: poster, client_secret: "{{ env.CLIENT }}", username: ann, password: "{{ env.WORDS }}" } }
        expect: { body: { $eq: {} } }
    ---
    scenario: a wrong secret
    steps:
      - http.get: { url: /me, auth: { oauth2: { token_url: "${tokenUrl}", client_id: service, client_secret: wrong } } }
        expect: { status: 401 }
    `,
    {
      url,
      config: `auth.oauth2 = { token_url = "${tokenUrl}", client_id = "service", client_secret = "{{ env.CLIENT }}", scope = ["read", "write"] }`,
      env: { CLIENT: SECRET, WORDS: PASSWORD, REFRESH: refreshToken },
      args: [
        "--concurrency=4",
        "--record",
        "--verbose",
        ...["terminal", "html=out/a.html", "junit=out/a.xml", "json=out/a.jsonl"].flatMap((each) => [
          "--reporter",
          each,
        ]),
      ],
    },
  );
  assert.deepEqual(
    run.cases
      .filter(({ status }) => status !== "passed")
      .map(({ title }) => title)
      .sort(),
    ["a failure shows all that it can", "a wrong secret"],
    run.output,
  );
  const { code, message } = run.failure("a wrong secret");
  assert.equal(
    `${code} ${message}`,
    `HTTP_AUTH POST ${tokenUrl} failed: the OAuth2 provider answered 401 and gave no usable token (invalid_client: client authentication failed)`,
  );
  assert.deepEqual([...new Set(grants)].sort(), [
    "brief password 200",
    "brief refresh_token 200",
    "poster client_credentials 200",
    "poster password 200",
    "service client_credentials 200",
    "service client_credentials 401",
    "service refresh_token 200",
  ]);
  const count = (grant) => grants.filter((each) => each === grant).length;
  assert.deepEqual(
    [count("service client_credentials 200"), count("service refresh_token 200"), count("brief password 200")],
    [1, 2, 1],
  );

  const files = ["out", ".runsheet"]
    .flatMap((folder) =>
      readdirSync(join(run.app.dir, folder), { recursive: true }).map((name) => join(run.app.dir, folder, name)),
    )
    .filter((file) => statSync(file).isFile());
  assert.deepEqual(
    ["html", "xml", "jsonl", "har"].filter((kind) => !files.some((file) => file.endsWith(kind))),
    [],
  );
  const secrets = [...issued, refreshToken, SECRET, encodeURIComponent(SECRET), PASSWORD];
  for (const [name, text] of [
    ["the terminal", run.output],
    ...files.map((file) => [file, readFileSync(file, "utf8")]),
  ]) {
    assert.deepEqual(
      secrets.filter((secret) => text.includes(secret)),
      [],
      name,
    );
  }
});

test("providers that bend the standard still give a token, and get none of the API's headers", async (t) => {
  let count = 0;
  const { url, requests } = await serve(t, ({ url: path, headers }, response, body) => {
    if (path === "/form")
      response.end(
        body.includes("spent")
          ? "error=invalid_grant"
          : `access_token=token${++count}&token_type=bearer&refresh_token=spent`,
      );
    else if (path === "/moved") response.writeHead(307, { Location: "/form" }).end();
    else
      response
        .writeHead(path === "/new" && headers.authorization === "Bearer token1" ? 401 : 200)
        .end(headers.authorization);
  });
  await runPassing(
    `
    scenario: a form, no lifetime, and a refresh token that is refused
    steps:
      - http.defaults: { headers: { X-Team: red }, auth: { oauth2: { token_url: /form, client_id: app, audience: shop, params: { resource: a b } } } }
      - http.get: /
        expect: { text: Bearer token1 }
      - http.get: /new
        expect: { text: Bearer token2 }
      - http.get: { url: /, auth: { oauth2: { token_url: /moved, client_id: app } } }
        expect_error: { code: HTTP_AUTH, status: 307 }
    `,
    { url },
  );
  const [{ text, headers }] = requests;
  assert.deepEqual(
    [text, headers["x-team"], headers.authorization],
    ["grant_type=client_credentials&audience=shop&resource=a%20b&client_id=app", undefined, undefined],
  );
});
