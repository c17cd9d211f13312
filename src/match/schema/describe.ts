import type { ErrorObject } from "ajv";
import type { DataPath, Mapping } from "../../base/types.ts";
import { formatPath } from "../../base/values.ts";
import type { SchemaProblem } from "../types.ts";
import { accepted, brief, choiceOf, wordError } from "./wording.ts";

/** One keyword that a value breaks. */
export interface Breach {
  error: ErrorObject;
  /** The breaches of each branch of an `anyOf` or `oneOf`. Several branches may share one. */
  branches: Breach[][];
  /** Kept once a union is put in words, since a recursive one is met again under each branch above it. */
  problems?: SchemaProblem[];
}

const SHAPE = ["type", "const", "enum"];

/** One problem for each mistake, where ajv gives an error for every branch and wrapper on the way. */
export function describeErrors(errors: readonly ErrorObject[], data: unknown): SchemaProblem[] {
  return describeBreaches(nest(errors), data);
}

/** A problem as one line, with its path from `subject`: `body.username: must have at least 3 characters, has 1`. */
export function describeProblem(problem: SchemaProblem, subject: DataPath = []): string {
  const path = [...subject, ...(/^unknown key/.test(problem.message) ? problem.path.slice(0, -1) : problem.path)];
  return path.length > 0 ? `${formatPath(path)}: ${problem.message}` : problem.message;
}

function nest(errors: readonly ErrorObject[]): Breach[] {
  const breaches: Breach[] = [];
  for (let index = errors.length - 1; index >= 0; index--) {
    const error = errors[index] as ErrorObject;
    // `contains` forgets the errors of items once it has counted enough, so its marks may reach too far.
    const ends: number[] = (error.params.ends ?? []).map((end: number) => Math.min(end, index));
    const start = index - (ends.at(-1) ?? 0);
    const branches =
      error.keyword === "contains"
        ? []
        : ends.map((end, at) => nest(errors.slice(start + (ends[at - 1] ?? 0), start + end)));
    if (error.keyword !== "if" && error.keyword !== "propertyNames") breaches.push({ error, branches });
    index = start;
  }
  return breaches.reverse();
}

export function describeBreaches(breaches: readonly Breach[], data: unknown): SchemaProblem[] {
  // Whatever else is said of a value of the wrong type follows from that.
  const mistyped = new Set(
    breaches.filter(({ error }) => error.keyword === "type").map(({ error }) => error.instancePath),
  );
  const problems = new Map<string, SchemaProblem>();
  for (const breach of breaches) {
    const { error, branches } = breach;
    if (error.keyword !== "type" && mistyped.has(error.instancePath)) continue;
    breach.problems ??= branches.length > 0 ? describeUnion(breach, data) : [describeOne(error, data)];
    for (const problem of breach.problems) problems.set(`${problem.path.join("\0")} ${problem.message}`, problem);
  }
  return [...problems.values()];
}

function describeOne(error: ErrorObject, data: unknown): SchemaProblem {
  const { key, ...wording } = wordError(error);
  const path = pathOf(error, data);
  const { keyword, propertyName } = error;
  if (propertyName === undefined) return { ...wording, keyword, path: key === undefined ? path : [...path, key] };
  return { ...wording, message: `a key ${wording.message}`, keyword, path: [...path, propertyName], target: "key" };
}

/** Tells what is wrong under the branch that was most likely meant. */
function describeUnion({ error, branches }: Breach, data: unknown): SchemaProblem[] {
  const whole = { keyword: error.keyword, path: pathOf(error, data) };
  if (error.params.passing)
    return [{ ...whole, message: 'must fit exactly one of the forms in "oneOf", but fits several' }];
  const shapeAt = (breaches: Breach[], pointer: string): ErrorObject[] => {
    const here = breaches.filter((each) => each.error.instancePath === pointer);
    const direct = here.find((each) => SHAPE.includes(each.error.keyword));
    if (direct) return [here.findLast((each) => SHAPE.includes(each.error.keyword))?.error as ErrorObject];
    const inner = here.find((each) => each.branches.length > 0)?.branches.map((branch) => shapeAt(branch, pointer));
    return inner?.every((each) => each.length > 0) ? inner.flat() : [];
  };
  const refusedBy = (pointer: string, among: Breach[][]): SchemaProblem[] => {
    const errors = among.flatMap((breaches) => shapeAt(breaches, pointer));
    const first = errors[0] as ErrorObject;
    return [
      {
        keyword: error.keyword,
        path: pathOf(first, data),
        message: `must be ${choiceOf(errors.flatMap(accepted))}, is ${brief(first.data)}`,
      },
    ];
  };
  const fitting = branches.filter((breaches) => shapeAt(breaches, error.instancePath).length === 0);
  if (fitting.length === 0) return refusedBy(error.instancePath, branches);

  // A field with a fixed value, such as `kind`, says which branch was meant.
  const tagOf = (breaches: Breach[]): string | undefined =>
    breaches.find(
      ({ error: each }) =>
        /^(const|enum)$/.test(each.keyword) && each.instancePath.lastIndexOf("/") === error.instancePath.length,
    )?.error.instancePath;
  const tagged = fitting.filter((breaches) => tagOf(breaches) === undefined);
  const tag = tagOf(fitting[0] as Breach[]);
  if (tag !== undefined && fitting.length > 1 && fitting.every((breaches) => tagOf(breaches) === tag))
    return refusedBy(tag, fitting);

  const readings = (tagged.length > 0 ? tagged : fitting)
    .map((breaches) => describeBreaches(breaches, data))
    .sort((a, b) => a.length - b.length);
  const nearest = readings.filter((problems) => problems.length === readings[0]?.length);
  if (nearest.length === 1 || nearest[0]?.length !== 1) return nearest[0] as SchemaProblem[];
  const choices = nearest
    .flat()
    .map((problem) => describeProblem({ ...problem, path: problem.path.slice(whole.path.length) }));
  return new Set(choices).size === 1 ? nearest[0] : [{ ...whole, message: [...new Set(choices)].join("; or ") }];
}

function pathOf({ instancePath }: ErrorObject, data: unknown): DataPath {
  let value = data;
  return instancePath
    .split("/")
    .slice(1)
    .map((escaped) => {
      const key = Array.isArray(value) ? Number(escaped) : escaped.replaceAll("~1", "/").replaceAll("~0", "~");
      value = (value as Mapping | undefined)?.[key];
      return key;
    });
}
