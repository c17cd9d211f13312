import type { Tool } from "./work.ts";

const WITH_HTTP = (url: string): string => `import { Agent, request } from "node:http";

const agent = new Agent({ keepAlive: true });
const send = (method, path, json) => new Promise((resolve, reject) => {
  const headers = json ? { "content-type": "application/json" } : {};
  request("${url}" + path, { method, agent, headers }, (response) => {
    let text = "";
    response.setEncoding("utf8").on("data", (chunk) => { text += chunk; });
    response.on("end", () => resolve({ status: response.statusCode, body: text && JSON.parse(text) }));
  }).on("error", reject).end(json && JSON.stringify(json));
});
`;

const WITH_FETCH = (url: string): string => `const send = async (method, path, json) => {
  const headers = json ? { "content-type": "application/json" } : {};
  const response = await fetch("${url}" + path, { method, headers, body: json && JSON.stringify(json) });
  const text = await response.text();
  return { status: response.status, body: text && JSON.parse(text) };
};
`;

function byHand(name: string, sender: (url: string) => string): Tool {
  return {
    name,
    command: () => ["--test"],
    files: ({ cases, concurrency }, url) => ({
      "items.test.mjs": `import assert from "node:assert/strict";
import { describe, test } from "node:test";
${sender(url)}const check = ({ status, body }, wanted, name) => {
  assert.equal(status, wanted);
  if (name) assert.equal(body.name, name);
  return body;
};
const register = () => {
  for (let n = 0; n < ${cases}; n++) test("item " + n, async () => {
    const path = "/items/" + check(await send("POST", "/items", { name: "old " + n }), 201, "old " + n).id;
    check(await send("GET", path), 200, "old " + n);
    check(await send("PUT", path, { name: "new " + n }), 200, "new " + n);
    check(await send("GET", path), 200, "new " + n);
    check(await send("DELETE", path), 204);
  });
};
${concurrency > 1 ? `describe("items", { concurrency: ${concurrency} }, register);` : "register();"}
`,
    }),
  };
}

export const floor: Tool = byHand("node:http", WITH_HTTP);
export const withFetch: Tool = byHand("By hand with fetch", WITH_FETCH);
