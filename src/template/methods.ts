import { ScenarioMistake } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { kindName } from "../base/values.ts";
import { type Reading, textsOf } from "./headers.ts";

/** Methods that change nothing, by the kinds of value that have them. */
export const METHODS: Readonly<Record<string, readonly string[]>> = {
  String: [
    "startsWith",
    "endsWith",
    "includes",
    "indexOf",
    "split",
    "slice",
    "substring",
    "trim",
    "toUpperCase",
    "toLowerCase",
    "padStart",
    "padEnd",
    "repeat",
    "match",
  ],
  Array: ["includes", "indexOf", "join", "slice", "concat"],
  Uint8Array: ["slice"],
  Number: ["toFixed"],
  RegExp: ["test"],
};

export function callMethod(input: Reading, name: string, args: unknown[]): unknown {
  const { value, lines } = input;
  if (lines && ["includes", "startsWith", "endsWith", "match"].includes(name)) {
    const answers = textsOf(input).map((text) => callMethod({ value: text }, name, args));
    return answers.find(Boolean) ?? answers[0];
  }
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (!METHODS[kind]?.includes(name)) throw new ScenarioMistake(`${kindName(value)} has no method ${name}`);
  if (name === "match" && args.length > 1) return (value as string).match(withFlags(args[0], args[1]));
  // A pattern with the g flag remembers where it stopped, and templates are shared between cases.
  const target = value instanceof RegExp ? new RegExp(value) : value;
  return (target as Record<string, (...args: unknown[]) => unknown>)[name]?.(...args);
}

/** JavaScript's own `match` takes no flags, and ignores any that it is given. */
function withFlags(pattern: unknown, flags: unknown): RegExp {
  const own = new RegExp(pattern as string | RegExp);
  return new RegExp(own, [...new Set(own.flags + checkedFlags(flags))].join(""));
}

export function checkedFlags(flags: unknown): string {
  if (typeof flags === "string" && /^[gimsu]*$/.test(flags)) return flags;
  throw new ScenarioMistake(`${showValue(flags)} is not a pattern's flags`, { hint: "known: g, i, m, s, u" });
}
