import assert from "node:assert/strict";
import { Validator } from "@seriousme/openapi-schema-validator";
import { expectRun } from "../support/expect.ts";
import { project } from "../support/project.ts";

const pairs = (mapping) => Object.entries(mapping).map(([name, value]) => ({ name, value }));

/** One exchange as another tool might record it, with much that HAR requires left out. */
export function entry(line, status, { sent, got, headers = {}, postData, content, ...more } = {}) {
  const [method, url] = line.split(" ");
  const body = (value) =>
    value === undefined ? undefined : { mimeType: "application/json", text: JSON.stringify(value) };
  return {
    request: {
      method,
      url: url.startsWith("/") ? `https://shop.example${url}` : url,
      headers: pairs(headers),
      postData: postData ?? body(sent),
    },
    response: { status, headers: [], content: content ?? body(got) ?? {} },
    ...more,
  };
}

export const har = (entries) => JSON.stringify({ log: { version: "1.2", entries } });

export async function expectValid(document) {
  const { valid, errors } = await new Validator().validate(structuredClone(document));
  assert.ok(valid, JSON.stringify(errors));
}

/** The document for some entries, once an independent validator has passed it. */
export async function generate(entries, flags = []) {
  const run = await project({ "a.har": har(entries) }).cli(["openapi", "a.har", "--format=json", ...flags]);
  expectRun(run, 0);
  const document = JSON.parse(run.stdout);
  await expectValid(document);
  return { ...run, document, paths: document.paths };
}
