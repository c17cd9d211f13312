import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { numbers, type Tool } from "./work.ts";

const PEERS = join(import.meta.dirname, "../.runsheet/bench-peers");

/** Installs another tool the first time that it is needed. */
export function peerProgram(name: string, version: string, file: string): string {
  const folder = join(PEERS, `${name}-${version}`);
  const program = join(folder, "node_modules", name, file);
  if (existsSync(program)) return program;
  mkdirSync(folder, { recursive: true });
  execFileSync("npm", ["install", "--prefix", folder, "--ignore-scripts", "--silent", `${name}@${version}`]);
  return program;
}

interface Request {
  method: string;
  status: number;
  /** What the item's name must be, and what is sent if the method has a body. */
  name?: string;
  body?: object;
}

export function requestsOf(n: number): Request[] {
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
