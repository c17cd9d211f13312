import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import newman from "newman";
import { project } from "../support/project.ts";

const SCHEMA = "https://schema.getpostman.com/json/collection/v2.1.0/collection.json";

export function events({ before, after }) {
  return Object.entries({ prerequest: before, test: after })
    .filter(([, code]) => code !== undefined)
    .map(([listen, code]) => ({ listen, script: { exec: code.split("\n") } }));
}

/** A request of a collection. `line` is such as `GET /users`. */
export function item(name, line, { before, after, behavior, ...request } = {}) {
  const [method, path] = line.split(" ");
  return {
    name,
    event: events({ before, after }),
    protocolProfileBehavior: behavior,
    request: { method, url: `{{base}}${path}`, ...request },
  };
}

export function collection(items, more = {}) {
  return { info: { name: "Shop", schema: SCHEMA }, item: items, ...more };
}

export function pairs(values) {
  return Object.entries(values).map(([key, value]) => ({ key, value }));
}

/** An empty project into which the files have been imported. Those that are objects are written as JSON. */
export async function imported(files, args = Object.keys(files)) {
  const texts = Object.entries(files).map(([name, each]) => [
    name,
    typeof each === "string" ? each : JSON.stringify(each, null, 1),
  ]);
  const app = project({ "scenarios.test.mjs": null, ...Object.fromEntries(texts) });
  const { code, output } = await app.cli(["import", ...args]);
  assert.equal(code, 0, output);
  const paths = readdirSync(join(app.dir, "scenarios"), { recursive: true }).filter((name) => /\.\w+$/.test(name));
  return {
    ...app,
    said: output,
    written: paths
      .toSorted()
      .map((name) => app.read(`scenarios/${name}`))
      .join(""),
  };
}

/** Newman's verdict for each assertion, in order, and whether the whole run passed. */
export function newmanVerdicts(options) {
  const verdicts = [];
  return new Promise((resolve, reject) => {
    newman
      .run(options, (error, summary) =>
        error ? reject(error) : resolve({ verdicts, passed: summary.run.failures.length === 0 }),
      )
      .on(
        "assertion",
        (error, { assertion, skipped }) => skipped || verdicts.push(`${error ? "failed" : "passed"}: ${assertion}`),
      );
  });
}

/** The same of an imported project. A translated test is a `then` step, and one in the sandbox is a note. */
export async function ownVerdicts(app, isTest, flags = []) {
  const { code, output } = await app.run(["--reporter", "json=results.jsonl", "--reporter", "terminal", ...flags]);
  assert.ok(code < 2, output);
  const verdicts = [];
  const visit = (node) => {
    if (typeof node !== "object" || node === null) return;
    const name = /^then (.*)/.exec(node.label ?? "")?.[1];
    if (name && isTest(name) && node.status !== "skipped") verdicts.push(`${node.status}: ${name}`);
    if (node.action === "postman.script")
      verdicts.push(...(node.notes ?? []).filter((note) => /^(passed|failed): /.test(note)));
    for (const each of Object.values(node)) visit(each);
  };
  for (const line of app.read("results.jsonl").trim().split("\n")) visit(JSON.parse(line));
  return { verdicts, passed: code === 0, output };
}

/** What a server got, without what differs between any two clients. */
export function onTheWire(requests) {
  const ignored =
    /^(host|user-agent|accept|accept-encoding|connection|content-length|postman-token|cache-control|referer)$/;
  return requests.splice(0).map(({ method, url, headers, text }) => {
    const boundary = /boundary=(.*)/.exec(headers["content-type"] ?? "")?.[1];
    const plain = (each) => (boundary ? each.replaceAll(boundary, "B") : each);
    const kept = Object.entries(headers)
      .filter(([name]) => !ignored.test(name))
      .toSorted();
    let body = plain(text);
    try {
      body = JSON.stringify(JSON.parse(text));
    } catch {
      if (/urlencoded/.test(headers["content-type"])) body = new URLSearchParams(text).toString();
    }
    return {
      method,
      url: url.replaceAll("%7B", "{").replaceAll("%7D", "}"),
      headers: Object.fromEntries(kept.map(([name, value]) => [name, plain(value)])),
      body,
    };
  });
}
