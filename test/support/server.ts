import { createServer } from "node:http";

/** Serves on a free loopback port until the test ends. The handler gets `(request, response, body)`. */
export async function serve(t, handler) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray().catch(() => []));
    const { method, url, headers, rawHeaders } = request;
    requests.push({ method, url, headers, rawHeaders, body, text: body.toString() });
    await handler(request, response, body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests, server };
}

export function sendJson(response, value, status = 200) {
  response.writeHead(status, { "content-type": "application/json" });
  response.end(typeof value === "string" ? value : JSON.stringify(value));
}
