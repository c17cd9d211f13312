// The service that every tool is timed against. It counts requests, so that a run which skipped some is not counted.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const [latencyMs = 0, paddingBytes = 0] = process.argv.slice(2).map(Number);
const padding = paddingBytes > 0 ? "x".repeat(paddingBytes) : undefined;
const items = new Map<string, object>();
let [lastId, seen, firstAt, lastAt] = [0, 0, 0, 0];

function answer(method: string, url: string, body: string): [status: number, item?: object] {
  const id = method === "POST" ? String(++lastId) : url.slice("/items/".length);
  if (method !== "POST" && !items.has(id)) return [404];
  if (method === "DELETE") {
    items.delete(id);
    return [204];
  }
  if (method !== "GET") items.set(id, { ...JSON.parse(body), id: Number(id), padding });
  return [method === "POST" ? 201 : 200, items.get(id)];
}

const server = createServer((request, response) => {
  let body = "";
  request.on("data", (chunk) => {
    body += chunk;
  });
  request.on("end", () => {
    lastAt = performance.now();
    if (seen === 0) firstAt = lastAt;
    seen++;
    const [status, item] = answer(request.method as string, request.url as string, body);
    const send = (): void => {
      response.statusCode = status;
      if (item) response.setHeader("content-type", "application/json");
      response.end(JSON.stringify(item));
    };
    if (latencyMs > 0) setTimeout(send, latencyMs);
    else send();
  });
});

server.listen(0, "127.0.0.1", () => process.send?.((server.address() as AddressInfo).port));
process.on("disconnect", () => process.exit());
process.on("message", () => {
  process.send?.({ seen, milliseconds: lastAt - firstAt });
  seen = 0;
});
