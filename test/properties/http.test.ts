// node:http is the judge of the quick writer and reader of HTTP/1.1.
import assert from "node:assert/strict";
import { request } from "node:http";
import { Duplex } from "node:stream";
import { test } from "node:test";
import fc from "fast-check";
import { parseUrl, splitUrl } from "../../plugins/http/target.ts";
import { plainRequest } from "../../plugins/http/transport/quick-exchange.ts";
import { readWholeResponse } from "../../plugins/http/transport/quick-response.ts";
import { holds, holdsAsync, soup } from "./support.ts";

/** What node:http writes for a request, and what it makes of an answer that leaves the connection open. */
function byNode(options, body, answer) {
  let written = "";
  const socket = new Duplex({
    read() {},
    write(chunk, _encoding, done) {
      written += chunk.toString("latin1");
      done();
    },
  });
  return new Promise((resolve, reject) => {
    const agent = { keepAlive: true, addRequest: (outgoing) => outgoing.onSocket(socket) };
    const outgoing = request({ agent, ...options }, async (response) => {
      const { statusCode: status, statusMessage: statusText, rawHeaders, httpVersion } = response;
      const headers = rawHeaders.flatMap((name, at) => (at % 2 ? [] : [[name, rawHeaders[at + 1]]]));
      const head = { status, statusText, headers, httpVersion: Number(httpVersion) };
      resolve({ written, isKept: outgoing.shouldKeepAlive, head, body: Buffer.concat(await response.toArray()) });
    });
    outgoing.on("error", reject).end(body, () => socket.push(answer));
  });
}

const rarely = (usual, odd) => fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...usual) }, odd);
const value = rarely(["a", "", "text/plain; x=1", "a:  b"], soup([" ", "\t", "a", "é", "\r\n ", "\0", "\x7f"], 3));
const name = rarely(["X-A", "Set-Cookie", "x_b"], fc.constantFrom("X A", "", "A ", "Upgrade", "Trailer", "Expect"));
const line = rarely(
  ["Connection: keep-alive", "Date: Mon, 01 Jan 2024", "X-Empty: ", "X-A: b:c"],
  fc.oneof(
    fc.tuple(name, value).map((pair) => pair.join(": ")),
    fc.constantFrom(
      "Connection: close",
      "Content-Length: 1",
      "Transfer-Encoding: chunked",
      "Proxy-Connection: close",
      "X-A:b",
    ),
  ),
);
const framed = (body) => {
  const chunks = body.match(/.{1,11}/gs)?.map((part) => `${part.length.toString(16)}\r\n${part}\r\n`) ?? [];
  return fc.constantFrom(
    `Content-Length: ${body.length}\r\n\r\n${body}`,
    `content-length: 0${body.length}\r\n\r\n${body}`,
    `Transfer-Encoding: chunked\r\n\r\n${chunks.join("")}0\r\n\r\n`,
    `\r\n${body}`,
  );
};
const answers = fc
  .tuple(
    rarely(
      ["HTTP/1.1 200 OK", "HTTP/1.1 404 ", "HTTP/1.1 204 No Content", "HTTP/1.1 304 Not Modified"],
      soup(["HTTP/1.1 ", "HTTP/1.0 ", "100 ", "200 ", " ", "OK"], 4),
    ),
    fc.array(line, { maxLength: 3 }),
    soup(["a", "\r\n", "0\r\n\r\n", "\xff"], 8).chain((body) => framed(Buffer.from(body, "latin1").toString("latin1"))),
  )
  .map(([start, lines, rest]) => [start, ...lines, rest].join("\r\n"));
const damaged = fc
  .tuple(answers, fc.nat(), fc.nat(2), fc.constantFrom("", "", " ", "\n", "\r", "0", ";x", "\t"))
  .map(([text, at, cut, added]) => text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut));

test("a response that is read quickly is read as node:http reads it, and no part of one is taken for the whole", async () => {
  let taken = 0;
  await holdsAsync(4000, fc.oneof(answers, damaged), async (text) => {
    const bytes = Buffer.from(text, "latin1");
    const quick = readWholeResponse(bytes);
    if (!quick) return;
    taken++;
    const { head, body, isKept } = await byNode({ headers: ["connection", "keep-alive"] }, undefined, bytes);
    assert.deepEqual({ ...quick, isKept: true }, { head, body, isKept });
    for (let end = 0; end < bytes.length; end++) assert.equal(readWholeResponse(bytes.subarray(0, end)), undefined);
    assert.equal(readWholeResponse(Buffer.from(`${text}H`, "latin1")), undefined);
  });
  assert.ok(taken > 400, `only ${taken} were read quickly`);
});

test("a request that is written quickly is written as node:http writes it", async () => {
  const method = fc.constantFrom("GET", "POST", "DELETE", "PURGE", "HEAD", "A B");
  const path = rarely(["/", "/a?b=%20", "*"], soup(["/", " ", "é", "\r\n"], 3));
  let taken = 0;
  await holdsAsync(
    600,
    method,
    path,
    fc.array(fc.tuple(name, value), { maxLength: 3 }),
    fc.uint8Array(),
    async (method, path, own, bytes) => {
      const body = Buffer.from(bytes);
      const headers = [["connection", "keep-alive"], ...own, ["content-length", String(body.length)]];
      const quick = plainRequest({ method, path, body }, headers);
      if (quick === undefined) return;
      taken++;
      const { written } = await byNode({ method, path, headers: headers.flat() }, body, "HTTP/1.1 204 \r\n\r\n");
      assert.equal(quick, written);
    },
  );
  assert.ok(taken > 200, `only ${taken} were written quickly`);
});

test("an origin is the one that URL gives, whether or not URL was asked", () => {
  const host = soup(["a", "B", "-", ".", "1", "0x", "xn--", "127.0.0.1", ":", ":80", ":443", ":6", "5536", "@"], 5);
  holds(3000, fc.constantFrom("http://", "https://"), host, (scheme, written) => {
    fc.pre(!/[/?#]/.test(written));
    const url = parseUrl(scheme + written);
    if (url?.pathname === "/") assert.equal(splitUrl(`${scheme}${written}/a`).origin, url.origin);
    else assert.throws(() => splitUrl(`${scheme}${written}/a`), /no valid host/);
  });
});
