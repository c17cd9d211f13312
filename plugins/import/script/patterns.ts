// Regular expressions.
import { compilePattern } from "#helpers";
import { literal } from "../text.ts";
import { type Condition, checkOf } from "./conditions.ts";
import { codeOf, refuse, stringOf, sureType, type Value } from "./values.ts";

/** `pattern.test(value)`, which makes text of anything. */
export function matches(value: Value, pattern: Value): Condition {
  if (pattern.kind !== "regex") return refuse("a pattern that is computed");
  if (/[^gim]/.test(pattern.flags)) refuse(`a pattern with the flags ${pattern.flags}`);
  const flags = pattern.flags.replace("g", "");
  const code = `r/${pattern.source}/${flags}.test(${codeOf(stringOf(value))})`;
  // A matcher asks for text, which is the same only if the text of no other value can fit.
  const others = [
    "undefined",
    "null",
    "true",
    "false",
    "0",
    "1",
    "12",
    "123",
    "1234",
    "12345",
    "1234567890",
    "1.5",
    "",
  ];
  const needsText =
    sureType(value) === "string" || !others.some((each) => new RegExp(pattern.source, flags).test(each));
  const isPlain = flags === "" && needsText && !/\\[pPu]/.test(pattern.source) && compiles(pattern.source);
  const isWritable = !/\{\{|\[[^\]]*(?<!\\)\/|\\\\$/.test(pattern.source);
  return {
    code: isWritable ? code : undefined,
    check: isPlain ? checkOf(value, { $regex: literal(pattern.source) }) : undefined,
  };
}

/** `new RegExp(text, flags)` */
export function patternOf(text: string, flags: string): Value {
  try {
    return { kind: "regex", source: new RegExp(text, flags).source, flags };
  } catch {
    return refuse("a pattern that is not valid");
  }
}

function compiles(source: string): boolean {
  try {
    return Boolean(compilePattern(source));
  } catch {
    return false;
  }
}
