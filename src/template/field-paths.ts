// The paths that `pick`, `omit` and a snapshot's `ignore` take, such as `items[*].id` and `..created_at`.
import { ScenarioMistake } from "../base/errors.ts";
import type { Mapping } from "../base/types.ts";

export const ANY_KEY: unique symbol = Symbol("any key");
export const ANY_DEPTH: unique symbol = Symbol("any depth");
const STEP = /\.\.|\.?(?:\[(?:(\*)|(-?\d+)|"([^"]*)"|'([^']*)')\]|(\*)|([^.[\]]+))/gy;

type Step = string | typeof ANY_KEY | typeof ANY_DEPTH;
export type FieldPath = readonly Step[];

export function readFieldPath(text: string): FieldPath {
  const path = text.replace(/^\$(?=[.[])/, "");
  const found = [...path.matchAll(STEP)];
  if (path === "" || path.endsWith("..") || /\[[?(]/.test(path) || found.map(([step]) => step).join("") !== path) {
    throw new ScenarioMistake(`"${text}" is not a path`, {
      hint: "write one such as id, items[*].created_at or ..updated_at",
    });
  }
  return found.map(([step, star, index, double, single, bareStar, name]): Step => {
    if (step === "..") return ANY_DEPTH;
    return star || bareStar ? ANY_KEY : ((index ?? double ?? single ?? name) as string);
  });
}

export function isIndex(step: Step | undefined): step is string {
  return typeof step === "string" && /^-?\d+$/.test(step);
}

/** Whether one of the paths leads to just this place. */
export function endsHere(paths: readonly FieldPath[]): boolean {
  return paths.some((path) => path.length === 0);
}

/** What is left of the paths inside one item of a list. A name asked of a list is asked of each item. */
export function pathsInItem(paths: readonly FieldPath[], list: readonly unknown[], index: number): FieldPath[] {
  const named = paths.filter(([first]) => typeof first === "string" && !isIndex(first));
  return [...named, ...below(paths, (step) => isIndex(step) && [index, index - list.length].includes(Number(step)))];
}

/** What is left of the paths under one key. Headers are held in lower case, so with `anyCase` they answer to any. */
export function pathsInField(paths: readonly FieldPath[], holder: Mapping, key: string, anyCase: boolean): FieldPath[] {
  const isListed = (step: string): boolean => Object.keys(holder).includes(step);
  return below(paths, (step) => step === key || (anyCase && step.toLowerCase() === key && !isListed(step)));
}

function below(paths: readonly FieldPath[], isKey: (step: string) => boolean): FieldPath[] {
  return paths.flatMap((path): FieldPath[] => {
    const [first, ...rest] = path;
    if (first === ANY_DEPTH) return [path, ...below([rest], isKey)];
    return first === ANY_KEY || isKey(first as string) ? [rest] : [];
  });
}
