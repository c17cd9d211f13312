import { isMapping, ScenarioMistake } from "runsheet/kit";
import { endsHere, type FieldPath, mapValues, pathsInField, pathsInItem, readFieldPath } from "#helpers";

const IGNORED = "[ignored]";

export function readIgnoredPath(text: string): FieldPath {
  try {
    return readFieldPath(text);
  } catch (error) {
    throw ScenarioMistake.is(error) ? error.under(["ignore"]) : error;
  }
}

/** A copy with a mark in place of each value at one of the paths. The key itself stays, and so must be there. */
export function withoutIgnored(value: unknown, paths: readonly FieldPath[]): unknown {
  if (paths.length === 0) return value;
  if (endsHere(paths)) return IGNORED;
  if (Array.isArray(value)) return value.map((item, index) => withoutIgnored(item, pathsInItem(paths, value, index)));
  if (!isMapping(value)) return value;
  // Once stored, headers cannot be told from other mappings.
  return mapValues(value, (inner, key) => withoutIgnored(inner, pathsInField(paths, value, key, true)));
}
