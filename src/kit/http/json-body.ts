import { type DataPath, isMapping, type Mapping, ScenarioMistake, stringifyJson } from "runsheet/kit";
import { keysAsWritten, numberAsTyped, writtenOf } from "#helpers";

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** Whether `JSON.stringify` would lose something: typed digits, the order of keys, or a number that JSON lacks. */
function needsCare(value: unknown): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  if (!Array.isArray(value) && !isMapping(value)) return false;
  return writtenOf(value) !== undefined || Object.values(value).some(needsCare);
}

/** YAML and TOML also allow `+1.0`, `.50` and `1_000.00`. A form such as `0x1F` has no digits to keep. */
function typedDigits(holder: object, key: string | number): string | undefined {
  const digits = numberAsTyped(holder, key)
    ?.replace(/^\+|_/g, "")
    .replace(/^(-?)\./, "$10.");
  return digits !== undefined && JSON_NUMBER.test(digits) ? digits : undefined;
}

/** The value at `key` as JSON, with its numbers and keys as they were written. `path` leads to the holder. */
export function jsonAsWritten(holder: object, key: string | number, path: DataPath): string {
  const value = (holder as Mapping)[key];
  if (!needsCare(value)) return typedDigits(holder, key) ?? stringifyJson(value);
  const here = [...path, key];
  if (Array.isArray(value)) return `[${value.map((_item, index) => jsonAsWritten(value, index, here)).join(",")}]`;
  if (isMapping(value)) {
    const names = keysAsWritten(value).filter((name) => value[name] !== undefined);
    return `{${names.map((name) => `${JSON.stringify(name)}:${jsonAsWritten(value, name, here)}`).join(",")}}`;
  }
  const digits = typedDigits(holder, key);
  if (digits !== undefined) return digits;
  throw new ScenarioMistake(`JSON has no number ${value}`, {
    hint: 'send null or text, or write the whole body under "body"',
    path: here,
  });
}
