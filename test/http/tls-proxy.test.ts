import assert from "node:assert/strict";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:https";
import { connect } from "node:net";
import { test } from "node:test";
import { generate } from "selfsigned";
import { proxyFor, readProxyVariables } from "../../plugins/http/transport/proxy.ts";
import { expectMistakes, runPassing, runScenarios } from "../support/scenarios.ts";
import { sendJson, serve } from "../support/server.ts";
import { closedPort, listen, ok } from "./support.ts";

function certificate(name, altName, options) {
  return generate([{ name: "commonName", value: name }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames: [altName] }],
    ...options,
  });
}

const server = await certificate("server", { type: 7, ip: "127.0.0.1" });
const misnamed = await certificate("misnamed", { type: 2, value: "shop.test" });
const client = await certificate("ann", { type: 2, value: "ann.test" }, { passphrase: "open-sesame" });
const files = {
  "scenarios/_tls/ca.pem": server.cert,
  "scenarios/_tls/misnamed.pem": misnamed.cert,
  "scenarios/_tls/ann.pem": client.cert,
  "scenarios/_tls/ann.key": client.private,
};

async function serveTls(t, { cert, private: key }, options) {
  const handler = ({ socket, headers }, response) =>
    sendJson(response, { client: socket.getPeerCertificate().subject?.CN ?? null, headers });
  return `https://127.0.0.1:${await listen(t, createServer({ cert, key, ...options }, handler))}`;
}

/** Answers plain requests itself, and opens tunnels to `target` only. */
async function serveProxy(t, target, proxy = createHttpServer()) {
  const seen = [];
  proxy.on("request", ({ url, headers }, response) => {
    seen.push([url, headers.host, headers["proxy-authorization"]]);
    response.end("from the proxy");
  });
  proxy.on("connect", ({ url, headers }, socket) => {
    seen.push(["CONNECT", url, headers["proxy-authorization"]]);
    if (!headers["proxy-authorization"]) return socket.end("HTTP/1.1 407 Who\r\n\r\n");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(connect(Number(new URL(target).port), "127.0.0.1").on("error", () => {})).pipe(socket);
  });
  return { seen, host: `127.0.0.1:${await listen(t, proxy)}` };
}

test("certificates are verified unless a request says otherwise", async (t) => {
  const url = await serveTls(t, server);
  const wrongName = await serveTls(t, misnamed);
  const mutual = await serveTls(t, server, { requestCert: true, ca: client.cert });
  await runPassing(
    `
    scenario: tls
    steps:
      - http.get: { url: /, insecure: true }
        expect: { status: 200 }
      - name: the unverified connection is not used again
        http.get: /
        expect_error: { code: HTTP_TLS, message: { $contains: "the server's certificate is not trusted (self" } }
      - http.get: { url: /, ca: "{{ env.CA }}" }
        expect: { status: 200 }
      - http.get: { url: "${wrongName}", ca: _tls/misnamed.pem, retry: true }
        expect_error: { code: HTTP_TLS, attempts: 1 }
      - http.get: { url: "${wrongName}", ca: _tls/misnamed.pem, headers: { Host: shop.test } }
        expect: { status: 200 }
      - http.defaults: { ca: _tls/ca.pem }
      - http.get: { url: "${mutual}", cert: _tls/ann.pem, key: _tls/ann.key, passphrase: open-sesame }
        expect: { body: { client: ann } }
      - http.get: "${mutual}"
        expect_error: { code: { $in: [HTTP_TLS, HTTP_RESET] } }
    `,
    { url, files, env: { CA: server.cert } },
  );
});

test("TLS files in the config are relative to it, and bad ones are mistakes", async (t) => {
  const url = await serveTls(t, server);
  await runPassing("scenario: ca\nsteps: [{ http.get: /, expect: { status: 200 } }]", {
    url,
    files,
    config: 'ca = "scenarios/_tls/ca.pem"',
  });
  await expectMistakes(
    [
      ["http.get: { url: /, ca: nope.pem }", "there is no file scenarios/nope.pem"],
      ["http.get: { url: /, ca: ../package.json }", 'the "ca" file is not in PEM format'],
      ["http.get: { url: /, key: _tls/ann.key }", '"key" is given without "cert"'],
      [
        "http.get: { url: /, cert: _tls/ca.pem, key: _tls/other.key }",
        "the client certificate cannot be used (key values mismatch)",
      ],
      [
        'http.get: { url: /, proxy: "socks5://127.0.0.1:1" }',
        'the proxy "socks5://127.0.0.1:1" is not an http:// or https:// URL',
      ],
    ],
    { url, files: { ...files, "scenarios/_tls/other.key": misnamed.private } },
  );
});

test("requests go through the proxy that the variables name", async (t) => {
  const secure = await serveTls(t, server);
  const plain = await serve(t, ok);
  const excepted = await serve(t, ok);
  const proxy = await serveProxy(t, secure);
  const secureProxy = await serveProxy(t, secure, createServer({ cert: server.cert, key: server.private }));
  const dead = `127.0.0.1:${await closedPort()}`;
  const run = await runScenarios(
    `
    scenario: proxies
    steps:
      - http.defaults: { ca: _tls/ca.pem }
      - http.get: ${plain.url}/a?b=1
        expect: { text: from the proxy }
      - http.get: ${secure}
        for_each: [1, 2]
        expect: { body: { headers: { proxy-authorization: { $exists: false } } } }
      - http.get: ${excepted.url}
        expect: { text: "" }
      - http.get: { url: "${plain.url}", proxy: false }
        expect: { text: "" }
      - http.get: { url: "${secure}", proxy: "https://ann:p%40ssword@${secureProxy.host}" }
        expect: { status: 200 }
      - http.get: { url: "${secure}", proxy: "${proxy.host}" }
        expect_error: { code: HTTP_PROXY, message: "GET ${secure}/ failed: the proxy at ${proxy.host} answered 407 and opened no tunnel" }
      - http.get: { url: "${plain.url}", proxy: "${dead}" }
        expect_error: { code: HTTP_REFUSED, message: { $contains: "the proxy at ${dead} refused the connection" } }
    `,
    {
      files,
      env: {
        http_proxy: `http://ann:p%40ssword@${proxy.host}`,
        HTTPS_PROXY: `ann:p%40ssword@${proxy.host}`,
        NO_PROXY: `shop.test, ${new URL(excepted.url).host}`,
      },
    },
  );
  assert.equal(run.code, 0, run.output);
  const credentials = `Basic ${btoa("ann:p@ssword")}`;
  const tunnel = ["CONNECT", new URL(secure).host];
  assert.deepEqual(proxy.seen, [
    [`${plain.url}/a?b=1`, new URL(plain.url).host, credentials],
    [...tunnel, credentials],
    [...tunnel, undefined],
  ]);
  assert.deepEqual(secureProxy.seen, [[...tunnel, credentials]]);
});

test("NO_PROXY takes names, ports, addresses and ranges, and loopback skips a remote proxy", () => {
  const table = [
    ["http://shop.test", "", true],
    ["https://shop.test", "*", false],
    ["http://api.shop.test", "SHOP.test", false],
    ["http://shop.test", ".shop.test", false],
    ["http://api.shop.test", "other.test,*.shop.test", false],
    ["http://myshop.test", "shop.test", true],
    ["https://shop.test", "shop.test:443", false],
    ["http://shop.test", "shop.test:443", true],
    ["http://192.0.2.9", "192.0.2.0/28", false],
    ["http://192.0.2.17", "192.0.2.0/28", true],
    ["http://[2001:db8::1]", "2001:db8::1", false],
    ["http://localhost:8000", "", false],
    ["http://127.0.0.1:8000", "", false],
  ];
  const proxied = (origin, no_proxy) =>
    proxyFor(origin, readProxyVariables({ ALL_PROXY: "proxy.test:3128", no_proxy })) !== undefined;
  assert.deepEqual(
    table.map(([origin, exceptions]) => [origin, exceptions, proxied(origin, exceptions)]),
    table,
  );
});
