// The same work, written for each tool: create, read, update, read and delete an item, checking each answer.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";

export interface Work {
  cases: number;
  concurrency: number;
  /** One file with a matrix, in place of a file for each scenario. */
  asMatrix?: boolean;
}

export interface Tool {
  name: string;
  files(work: Work, url: string): Record<string, string>;
  /** Node's arguments. */
  command(): string[];
}

export const REQUESTS_PER_CASE = 5;

const PEERS = join(import.meta.dirname, "../.runsheet/bench-peers");
const numbers = (length: number): number[] => Array.from({ length }, (_each, index) => index);

function peerProgram(name: string, version: string, file: string): string {
  const folder = join(PEERS, `${name}-${version}`);
  const program = join(folder, "node_modules", name, file);
  if (existsSync(program)) return program;
  mkdirSync(folder, { recursive: true });
  execFileSync("npm", ["install", "--prefix", folder, "--ignore-scripts", "--silent", `${name}@${version}`]);
  return program;
}

export const floor: Tool = {
  name: "node:test",
  command: () => ["--test"],
  files: ({ cases, concurrency }, url) => ({
    "floor.test.mjs": `import assert from "node:assert/strict";
import { Agent, request } from "node:http";
import { describe, test } from "node:test";

const agent = new Agent({ keepAlive: true });
const send = (method, path, json) => new Promise((resolve, reject) => {
  const headers = json ? { "content-type": "application/json" } : {};
  request("${url}" + path, { method, agent, headers }, (response) => {
    let text = "";
    response.setEncoding("utf8").on("data", (chunk) => { text += chunk; });
    response.on("end", () => resolve({ status: response.statusCode, body: text && JSON.parse(text) }));
  }).on("error", reject).end(json && JSON.stringify(json));
});
const check = ({ status, body }, wanted, name) => {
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

const scenario = (n: number | string): string => `scenario: item ${n}
steps:
  - http.post: { url: /items, json: { name: "old ${n}" } }
    as: created
    expect: { status: 201, body: { name: "old ${n}" } }
  - http.get: /items/{{ created.body.id }}
    expect: { status: 200, body: { name: "old ${n}" } }
  - http.put:
      url: /items/{{ created.body.id }}
      json: { name: "new ${n}" }
    expect: { status: 200, body: { name: "new ${n}" } }
  - http.get: /items/{{ created.body.id }}
    expect: { status: 200, body: { name: "new ${n}" } }
  - http.delete: /items/{{ created.body.id }}
    expect: { status: 204 }
`;

export const runsheet: Tool = {
  name: "Runsheet",
  command: () => ["--test"],
  files: ({ cases, concurrency, asMatrix }, url) => ({
    "scenarios.test.mjs": 'import { register } from "runsheet";\n\nawait register();\n',
    "runsheet.config.toml": `[run]\nconcurrency = ${concurrency}\n\n[plugins.http]\nbase_url = "${url}"\n`,
    ...(asMatrix
      ? { "scenarios/all.yaml": `${scenario("{{ n }}")}matrix: { n: "{{ range(${cases}) }}" }\n` }
      : Object.fromEntries(numbers(cases).map((n) => [`scenarios/item-${n}.yaml`, scenario(n)]))),
  }),
};

interface Request {
  method: string;
  status: number;
  /** What the item's name must be, and what is sent if the method has a body. */
  name?: string;
  body?: object;
}

function requestsOf(n: number): Request[] {
  const [before, after] = [`old ${n}`, `new ${n}`];
  return [
    { method: "POST", status: 201, name: before, body: { name: before } },
    { method: "GET", status: 200, name: before },
    { method: "PUT", status: 200, name: after, body: { name: after } },
    { method: "GET", status: 200, name: after },
    { method: "DELETE", status: 204 },
  ];
}

export const stepCi: Tool = {
  name: "Step CI",
  command: () => [peerProgram("stepci", "2.8.2", "dist/index.js"), "run", "workflow.yml"],
  files({ cases, concurrency }, url) {
    const step = ({ method, status, name, body }: Request): object => ({
      http: {
        method,
        url: method === "POST" ? `${url}/items` : `${url}/items/\${{captures.id}}`,
        json: body,
        captures: method === "POST" ? { id: { jsonpath: "$.id" } } : undefined,
        check: { status, jsonpath: name && { "$.name": name } },
      },
    });
    const tests = Object.fromEntries(numbers(cases).map((n) => [`item${n}`, { steps: requestsOf(n).map(step) }]));
    return { "workflow.yml": JSON.stringify({ version: "1.1", name: "items", config: { concurrency }, tests }) };
  },
};

export const newman: Tool = {
  name: "Newman",
  command: () => [peerProgram("newman", "6.2.2", "bin/newman.js"), "run", "collection.json"],
  files({ cases }, url) {
    const item = ({ method, status, name, body }: Request): object => {
      const exec = [
        `pm.test("answer", () => { pm.response.to.have.status(${status});`,
        name ? `pm.expect(pm.response.json().name).to.equal("${name}"); });` : "});",
        method === "POST" ? 'pm.variables.set("id", pm.response.json().id);' : "",
      ];
      return {
        request: {
          method,
          url: method === "POST" ? `${url}/items` : `${url}/items/{{id}}`,
          header: body && [{ key: "content-type", value: "application/json" }],
          body: body && { mode: "raw", raw: JSON.stringify(body) },
        },
        event: [{ listen: "test", script: { exec } }],
      };
    };
    const folders = numbers(cases).map((n) => ({ name: `item ${n}`, item: requestsOf(n).map(item) }));
    return { "collection.json": JSON.stringify({ info: { name: "items" }, item: folders }) };
  },
};
