import type { DataPath, Mapping } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import { spellExpectation, spellRequest } from "./spelling.ts";

export interface ForeignDocument {
  /** The key that gives it away. */
  key: string;
  message: string;
  hint: string;
}

/** A file's title, and its first request and the checks of that. */
type Opening = [title: unknown, request: unknown, response: unknown];

const TOOLS: readonly { tool: string; key: string; opening(data: Mapping): Opening | undefined }[] = [
  {
    tool: "Tavern",
    key: "stages",
    opening: (data) => [data.test_name, ...partsAt(data, ["stages", 0], "request", "response")],
  },
  {
    tool: "Step CI",
    key: "tests",
    opening(data) {
      if (!isMapping(data.tests)) return undefined;
      const request = valueAt(Object.values(data.tests), [0, "steps", 0, "http"]);
      return [data.name, request, valueAt(request, ["check"])];
    },
  },
  {
    tool: "gabbi",
    key: "tests",
    opening: (data) => [valueAt(data, ["tests", 0, "name"]), valueAt(data, ["tests", 0]), valueAt(data, ["tests", 0])],
  },
  {
    tool: "Artillery",
    key: "scenarios",
    opening: (data) =>
      "config" in data
        ? [valueAt(data, ["scenarios", 0, "name"]), valueAt(data, ["scenarios", 0, "flow", 0]), {}]
        : undefined,
  },
  {
    tool: "Venom",
    key: "testcases",
    opening: (data) => [data.name, valueAt(data, ["testcases", 0, "steps", 0]), {}],
  },
];

function partsAt(data: Mapping, path: DataPath, first: string, second: string): [unknown, unknown] {
  return [valueAt(data, [...path, first]), valueAt(data, [...path, second])];
}

/** Recognises another tool's test file, and shows how it starts when written for Runsheet. */
export function foreignDocument(data: unknown): ForeignDocument | undefined {
  if (!isMapping(data) || "scenario" in data || "context" in data || "model" in data) return undefined;
  for (const { tool, key, opening } of TOOLS) {
    const found = key in data ? opening(data) : undefined;
    if (!found) continue;
    const [title, request, response] = found;
    const hint = [
      "here it would start so:",
      `  scenario: ${typeof title === "string" ? title : "a title"}`,
      "  steps:",
      `    - ${spellRequest(request)}`,
      `      ${spellExpectation(response)}`,
      "      as: r # later steps read {{ r.body.id }}",
    ];
    return { key, message: `this looks like a file for ${tool}, which Runsheet does not run`, hint: hint.join("\n") };
  }
  return undefined;
}
