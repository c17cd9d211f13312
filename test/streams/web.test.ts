import assert from "node:assert/strict";
import { createServer } from "node:https";
import { test } from "node:test";
import { createGzip } from "node:zlib";
import { WebSocketServer } from "ws";
import { skipWithout } from "../support/programs.ts";
import { sendJson, serve } from "../support/server.ts";
import { freePort, loopbackCertificate, startNchan, startWebsocketd, withoutNchan } from "../support/servers.ts";
import { expectSuite, killSoon } from "./support.ts";

const TOKEN = "tok-8f3a91c2d7e4";

/** Greets with what it was sent, in the same packet as the handshake where it can, and then echoes. */
function acceptSockets(server, closings) {
  const sockets = new WebSocketServer({ noServer: true, handleProtocols: (offered) => [...offered].at(-1) });
  sockets.on("headers", (headers) => headers.push("Set-Cookie: seat=window; Path=/"));
  server.on("upgrade", (request, stream, head) => {
    stream.on("error", () => {});
    if (request.url === "/silent") return stream.resume().on("end", () => stream.destroy());
    if (request.url === "/refuse")
      return stream.end('HTTP/1.1 403 No\r\nContent-Type: application/json\r\n\r\n{"error":"banned"}');
    stream.cork();
    sockets.handleUpgrade(request, stream, head, (socket) => {
      socket.send(JSON.stringify({ url: request.url, headers: request.headers }));
      socket.on("close", (code) => closings.push([request.url, code]));
      socket.on("message", (data, binary) =>
        String(data) === "bye" ? socket.close(1008, "rude") : socket.send(data, { binary }),
      );
    });
    stream.uncork();
  });
}

test("WebSockets use the HTTP settings, and say why they fail", async (t) => {
  const closings = [];
  const { url, server } = await serve(t, (request, response) => {
    response.setHeader("set-cookie", "flavour=plum");
    sendJson(response, request.headers);
  });
  acceptSockets(server, closings);
  const certificate = await loopbackCertificate();
  const secure = createServer(certificate);
  acceptSockets(secure, []);
  await new Promise((resolve) => secure.listen(0, "127.0.0.1", resolve));
  t.after(() => secure.close());
  const wss = `wss://127.0.0.1:${secure.address().port}/`;

  const run = await expectSuite(
    `
    scenario: defaults, cookies and protocols
    steps:
      - { http.get: /login, expect: { status: 200 } }
      - http.defaults: { headers: { X-Shop: north } }
      - ws.open: { url: "/room/{{ 'a/b' }}", query: { v: 1.10 }, auth: { bearer: ${TOKEN} }, protocols: [one, two] }
        expect: { status: 101, protocol: two }
      - receive:
        expect:
          body:
            url: /room/a%2Fb?v=1.10
            headers: { x-shop: north, cookie: flavour=plum, authorization: Bearer ${TOKEN} }
      - http.get: /
        expect: { status: 200, body: { cookie: { $contains: seat=window } } }
    ---
    scenario: each kind of message, on each of two sockets
    steps:
      - { ws.open: /first, as: first }
      - ws.open: { url: "${wss}", ca: _ca.pem }
      - ws.send: { to: "{{ first }}", json: { id: 9007199254740993 } }
      - ws.send: 1.10
      - ws.send: { bytes: [0, 255] }
      - ws.send: { bytes: aGk= }
      - receive: { from: "{{ first }}", count: 2 }
        expect: [{ binary: false }, { text: '{"id":9007199254740993}', body: { id: 9007199254740993 } }]
      - receive: { count: 4 }
        as: got
      - assert: ["got[1].text == '1.10'", "got[2].binary", "(got[2].body | base64) == 'AP8='", "got[3].text == 'hi'"]
      - ws.close: { code: 4000, reason: enough }
        expect: { code: 4000, reason: enough }
    ---
    scenario: a refusal is data
    steps:
      - ws.open: /refuse
        expect_error: { code: WS_REJECTED, status: 403, body: { error: banned } }
    `,
    [
      [
        `{ ws.open: { url: /refuse, auth: { bearer: ${TOKEN} } } }`,
        "error: the server at ws://127.0.0.1:PORT/refuse refused the WebSocket handshake with status 403",
      ],
      [
        "{ ws.open: { url: /silent, timeout: 400ms } }",
        "error: the server at ws://127.0.0.1:PORT/silent did not finish the WebSocket handshake within 400 ms",
      ],
      [`{ ws.open: "ws://127.0.0.1:${await freePort()}", expect_error: { code: WS_REFUSED } }`, "passed"],
      [`{ ws.open: "${wss}", expect_error: { code: WS_TLS } }`, "passed"],
      [
        "{ ws.open: /a }, { ws.send: bye }, { receive: { count: 2 } }",
        "error: the WebSocket /a closed with code 1008 (rude), and only 1 of 2 messages had come",
      ],
      [
        "{ ws.open: /b }, { ws.close: }, { ws.send: hi }",
        "error: nothing was sent, since the WebSocket /b closed with code 1000",
      ],
      [
        "{ ws.open: { url: /c, max_size: 10 } }, { receive: }",
        "error: the inbox of the WebSocket /c overflowed, and messages were lost: it holds 10000 unread messages or 10 B",
      ],
      [
        "{ ws.open: /d }, { ws.send: { bytes: hello } }",
        'mistake: "bytes" must be bytes, a list of numbers from 0 to 255, or base64 text',
      ],
      [
        `{ ws.open: { url: /e, auth: { bearer: ${TOKEN} } } }, { receive: , expect: { body: { url: /x } } }`,
        'check: body.url: expected "/x", got "/e"',
      ],
    ],
    { url, files: { "scenarios/_ca.pem": certificate.cert } },
  );
  assert.equal(run.failure("case 0").details["response body"], '{"error":"banned"}');
  assert.doesNotMatch(run.output, new RegExp(TOKEN));
  assert.deepEqual(
    closings.filter(([path]) => /first|\/e/.test(path)),
    [
      ["/first", 1000],
      ["/e", 1000],
    ],
  );
});

test("event streams are read as the standard says", async (t) => {
  const { url, requests } = await serve(t, async (request, response, body) => {
    if (request.url === "/json") return sendJson(response, { a: 1 });
    if (request.url === "/refuse") return sendJson(response, { error: "slow down" }, 429);
    if (request.url === "/silent") return;
    const gzip = request.url === "/gzip" && createGzip();
    response.writeHead(200, {
      "content-type": "text/event-stream; charset=utf-8",
      ...(gzip && { "content-encoding": "gzip" }),
    });
    if (gzip) return gzip.end("data: packed\n\n").pipe(response);
    if (request.method === "POST") return response.end(`data: ${body}\n\ndata: [DONE]\n\n: bye`);
    if (request.url === "/unfinished") return response.end("data: 1\n\ndata: 2\n");
    if (request.url === "/stray") return response.end("odd: 1\ndata: 1\n\nout of memory\n\n");
    if (request.url === "/cut") return response.write("data: 1\n\n", () => response.destroy());
    if (request.url === "/endless") return response.write(`data: ${"x".repeat(5000)}`);
    const bytes = Buffer.from(
      "\ufeffid: 7\r\nevent: tea\r\ndata: é\r\ndata:☕\r\n\r\n: note\nodd: 1\ndata\n\nid\rdata: last\r\r",
    );
    for (const byte of bytes)
      await new Promise((resolve) => response.write(Buffer.of(byte), () => setImmediate(resolve)));
  });
  await expectSuite(
    `
    scenario: fields, line ends and characters that are cut in two
    steps:
      - { sse.open: /bytes, expect: { status: 200 } }
      - receive: { count: 3 }
        expect: [{ event: tea, id: "7", text: "é\\n☕" }, { event: message, id: "7", text: "" }, { id: null, body: last }]
    ---
    scenario: by POST, to its end
    steps:
      - sse.open: { url: /complete, json: { prompt: hi } }
      - receive: { count: all }
        expect: [{ body: { prompt: hi } }, { text: "[DONE]" }]
      - sse.open: /gzip
      - { receive: , expect: { text: packed } }
      - sse.open: /refuse
        expect_error: { code: SSE_REJECTED, status: 429, body: { error: slow down } }
    `,
    [
      [
        "{ sse.open: /json }",
        "error: the server at http://127.0.0.1:PORT/json opened no event stream: its content type is application/json, and should be text/event-stream",
      ],
      [
        "{ sse.open: { url: /silent, timeout: 400ms } }",
        "error: the server at http://127.0.0.1:PORT/silent did not send the stream's headers within 400 ms",
      ],
      [
        "{ sse.open: /cut }, { receive: { count: all } }",
        "error: the event stream /cut broke off (the connection was lost), and 1 message had come",
      ],
      [
        "{ sse.open: /unfinished }, { receive: { count: all } }",
        "error: the event stream /unfinished broke off (no blank line ended its last event), and 1 message had come",
      ],
      [
        "{ sse.open: /stray }, { receive: { count: all } }",
        'error: the event stream /stray broke off (it ended with text that is no event: "out of memory"), and 1 message had come',
      ],
      [
        "{ sse.open: { url: /endless, max_size: 1KB } }, { receive: }",
        "error: the inbox of the event stream /endless overflowed, and messages were lost: it holds 10000 unread messages or 1 KB",
      ],
    ],
    { url },
  );
  assert.equal(requests[0].headers.accept, "text/event-stream");
});

test("websocketd and nginx with nchan, also when they are killed", {
  skip: skipWithout("websocketd") || withoutNchan(),
}, async (t) => {
  const [echo, nchan] = await Promise.all([startWebsocketd(t, ["cat"]), startNchan(t)]);
  await expectSuite(
    `
    scenario: websocketd echoes
    steps:
      - ws.open: ${echo.url}
      - ws.send: { json: { text: Café ☕ } }
      - { receive: , expect: { body: { text: Café ☕ } } }
    ---
    scenario: nchan tells both kinds of listener
    steps:
      - { sse.open: /sub/news, as: events }
      - { ws.open: /sub/news, as: socket }
      - http.post: { url: /pub/news, body: "two\\nlines", headers: { X-EventSource-Event: story } }
        expect: { status: { $lt: 300 } }
      - { receive: { from: "{{ events }}" }, expect: { event: story, text: "two\\nlines", id: { $type: string } } }
      - { receive: { from: "{{ socket }}" }, expect: { text: "two\\nlines" } }
    `,
    [
      [
        `{ ws.open: "${echo.url}" }, ${killSoon(echo)}, { receive: { timeout: 0s } }`,
        "error: the WebSocket / closed with code 1006 (the connection was lost), and no message had come",
      ],
      [
        `{ sse.open: /sub/quiet }, ${killSoon(nchan)}, { receive: { none_for: 30s } }`,
        "error: the event stream /sub/quiet closed, so its silence proves nothing",
      ],
    ],
    { url: nchan.url },
  );
});
