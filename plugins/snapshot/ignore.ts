import { isMapping, ScenarioMistake } from "runsheet/kit";
import { mapValues } from "#helpers";

const IGNORED = "[ignored]";
const ANY = Symbol("any key");
const ANY_DEPTH = Symbol("any depth");
const STEP = /\.\.|\.?(?:\[(?:(\*)|(-?\d+)|"([^"]*)"|'([^']*)')\]|(\*)|([^.[\]]+))/gy;

type Step = string | typeof ANY | typeof ANY_DEPTH;
export type IgnoredPath = readonly Step[];

export function readIgnoredPath(text: string): IgnoredPath {
  const path = text.replace(/^\$(?=[.[])/, "");
  const found = [...path.matchAll(STEP)];
  if (path === "" || path.endsWith("..") || /\[[?(]/.test(path) || found.map(([step]) => step).join("") !== path) {
    throw new ScenarioMistake(`"${text}" is not a path`, {
      hint: "write one such as id, items[*].created_at or ..updated_at",
      path: ["ignore"],
    });
  }
  return found.map(([step, star, index, double, single, bareStar, name]): Step => {
    if (step === "..") return ANY_DEPTH;
    return star || bareStar ? ANY : ((index ?? double ?? single ?? name) as string);
  });
}

/** A copy with a mark in place of each value at one of the paths. The key itself stays, and so must be there. */
export function withoutIgnored(value: unknown, paths: readonly IgnoredPath[]): unknown {
  if (paths.length === 0) return value;
  if (paths.some((path) => path.length === 0)) return IGNORED;
  if (Array.isArray(value)) {
    return value.map((item, index) => {
      const isItem = (step: string): boolean => Number(step) === index || Number(step) === index - value.length;
      // A name asked of a list is asked of each item.
      const named = paths.filter(([first]) => typeof first === "string" && !/^-?\d+$/.test(first));
      return withoutIgnored(item, [...named, ...below(paths, isItem)]);
    });
  }
  if (!isMapping(value)) return value;
  // Headers are stored in lower case.
  return mapValues(value, (inner, key) => {
    const isKey = (step: string): boolean =>
      step === key || (!Object.hasOwn(value, step) && step.toLowerCase() === key);
    return withoutIgnored(inner, below(paths, isKey));
  });
}

/** What is left of the paths, one key further in. */
function below(paths: readonly IgnoredPath[], isKey: (step: string) => boolean): IgnoredPath[] {
  return paths.flatMap((path): IgnoredPath[] => {
    const [first, ...rest] = path;
    if (first === ANY_DEPTH) return [path, ...below([rest], isKey)];
    return first === ANY || isKey(first as string) ? [rest] : [];
  });
}
