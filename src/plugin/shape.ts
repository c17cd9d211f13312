import { types } from "node:util";
import { didYouMean } from "../base/suggest.ts";
import type { Mapping } from "../base/types.ts";
import { kindName } from "../base/values.ts";
import type { ActionDefinition, PluginDefinition } from "./definition.ts";
import { NEWER_STEP_KEYS, STEP_KEYS } from "./step-keys.ts";

const PLUGIN_KEYS: readonly (keyof PluginDefinition)[] = [
  "name",
  "description",
  "options",
  "asTyped",
  "actions",
  "matchers",
  "filters",
  "functions",
  "params",
  "auth",
  "reporters",
  "commands",
  "subscribe",
];

const ACTION_KEYS: readonly (keyof ActionDefinition)[] = [
  "description",
  "schema",
  "result",
  "matchers",
  "shorthand",
  "parts",
  "asTyped",
  "expressions",
  "checks",
  "returnsNothing",
  "check",
  "run",
];

const NAME = /^[\p{L}_][\p{L}\p{N}_-]*$/u;

function isObject(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What is wrong with a module's default export as a plugin. JavaScript plugins have no compiler to tell them. */
export function shapeProblems(plugin: unknown): string[] {
  if (!isObject(plugin)) return [`its default export is ${kindName(plugin)}; export default definePlugin({...})`];
  const problems = unknownKeys(plugin, PLUGIN_KEYS, "");
  if (typeof plugin.name !== "string" || !NAME.test(plugin.name))
    problems.push("it needs a name of letters, digits, _ and -");
  else if (STEP_KEYS.has(plugin.name) && !NEWER_STEP_KEYS.includes(plugin.name) && plugin.actions)
    problems.push(`its name "${plugin.name}" is a step key`);
  if (plugin.subscribe !== undefined && typeof plugin.subscribe !== "function")
    problems.push("subscribe must be a function");
  for (const [group, method] of [
    ["actions", "run"],
    ["matchers", "match"],
    ["commands", "run"],
    ["params", "rows"],
    ["auth", "apply"],
    ["filters"],
    ["functions"],
    ["reporters"],
  ] as const) {
    const members = plugin[group] ?? {};
    if (!isObject(members)) {
      problems.push(`${group} must map names to definitions`);
      continue;
    }
    for (const [name, member] of Object.entries(members)) {
      const where = `${group}.${name}`;
      const code = method ? (member as Mapping | undefined)?.[method] : member;
      if (typeof code !== "function") {
        problems.push(method ? `${where} needs a ${method} function` : `${where} must be a function`);
      } else if ((method === "run" || method === "apply") && types.isGeneratorFunction(code)) {
        problems.push(`${where}.${method} is a generator, whose body would never run`);
      } else if (group === "actions") {
        if (!NAME.test(name)) problems.push(`${where} needs a name of letters, digits, _ and -`);
        const { matchers = [] } = member as Mapping;
        if (!Array.isArray(matchers)) problems.push(`${where}.matchers must be a list of field names`);
        problems.push(...unknownKeys(member as Mapping, ACTION_KEYS, ` in ${where}`));
      }
    }
  }
  return problems;
}

function unknownKeys(object: Mapping, known: readonly string[], where: string): string[] {
  return Object.keys(object)
    .filter((key) => !known.includes(key))
    .map((key) => `unknown key "${key}"${where}; ${didYouMean(key, known)}`);
}
