import type { ErrorObject } from "ajv";
import type { DataPath, Mapping } from "../../base/types.ts";
import { formatPath } from "../../base/values.ts";
import type { SchemaProblem } from "../types.ts";
import { accepted, brief, either, wordError } from "./wording.ts";

interface Fault {
  error: ErrorObject;
  /** The faults of each branch of an `anyOf` or `oneOf`. */
  branches: Fault[][];
}

const SHAPE = ["type", "const", "enum"];

/** One problem for each mistake, where ajv gives an error for every branch and wrapper on the way. */
export function describeErrors(errors: readonly ErrorObject[], data: unknown): SchemaProblem[] {
  const problems = new Map<string, SchemaProblem>();
  for (const problem of describeAll(nest(errors), data))
    problems.set(`${problem.path.join("\0")} ${problem.message}`, problem);
  return [...problems.values()];
}

/** A problem as one line, with its path from `subject`: `body.username: must have at least 3 characters, has 1`. */
export function describeProblem(problem: SchemaProblem, subject: DataPath = []): string {
  const path = [...subject, ...(/^unknown key/.test(problem.message) ? problem.path.slice(0, -1) : problem.path)];
  return path.length > 0 ? `${formatPath(path)}: ${problem.message}` : problem.message;
}

function nest(errors: readonly ErrorObject[]): Fault[] {
  const faults: Fault[] = [];
  for (let index = errors.length - 1; index >= 0; index--) {
    const error = errors[index] as ErrorObject;
    // `contains` forgets the errors of items once it has counted enough, so its marks may reach too far.
    const ends: number[] = (error.params.ends ?? []).map((end: number) => Math.min(end, index));
    const start = index - (ends.at(-1) ?? 0);
    const branches =
      error.keyword === "contains"
        ? []
        : ends.map((end, at) => nest(errors.slice(start + (ends[at - 1] ?? 0), start + end)));
    if (error.keyword !== "if" && error.keyword !== "propertyNames") faults.push({ error, branches });
    index = start;
  }
  return faults.reverse();
}

function describeAll(faults: readonly Fault[], data: unknown): SchemaProblem[] {
  // Whatever else is said of a value of the wrong type follows from that.
  const mistyped = new Set(
    faults.filter(({ error }) => error.keyword === "type").map(({ error }) => error.instancePath),
  );
  return faults
    .filter(({ error }) => error.keyword === "type" || !mistyped.has(error.instancePath))
    .flatMap((fault) => (fault.branches.length > 0 ? describeUnion(fault, data) : describeOne(fault.error, data)));
}

function describeOne(error: ErrorObject, data: unknown): SchemaProblem {
  const { key, ...wording } = wordError(error);
  const path = pathOf(error, data);
  const { keyword, propertyName } = error;
  if (propertyName === undefined) return { ...wording, keyword, path: key === undefined ? path : [...path, key] };
  return { ...wording, message: `a key ${wording.message}`, keyword, path: [...path, propertyName], target: "key" };
}

/** Tells what is wrong under the branch that was most likely meant. */
function describeUnion({ error, branches }: Fault, data: unknown): SchemaProblem[] {
  const whole = { keyword: error.keyword, path: pathOf(error, data) };
  if (error.params.passing)
    return [{ ...whole, message: 'must fit exactly one of the forms in "oneOf", but fits several' }];
  const shapeAt = (faults: Fault[], pointer: string): ErrorObject[] => {
    const here = faults.filter((each) => each.error.instancePath === pointer);
    const direct = here.find((each) => SHAPE.includes(each.error.keyword));
    if (direct) return [here.findLast((each) => SHAPE.includes(each.error.keyword))?.error as ErrorObject];
    const inner = here.find((each) => each.branches.length > 0)?.branches.map((branch) => shapeAt(branch, pointer));
    return inner?.every((each) => each.length > 0) ? inner.flat() : [];
  };
  const refusedBy = (pointer: string, among: Fault[][]): SchemaProblem[] => {
    const errors = among.flatMap((faults) => shapeAt(faults, pointer));
    const first = errors[0] as ErrorObject;
    return [
      {
        keyword: error.keyword,
        path: pathOf(first, data),
        message: `must be ${either(errors.flatMap(accepted))}, is ${brief(first.data)}`,
      },
    ];
  };
  const fitting = branches.filter((faults) => shapeAt(faults, error.instancePath).length === 0);
  if (fitting.length === 0) return refusedBy(error.instancePath, branches);

  // A field with a fixed value, such as `kind`, says which branch was meant.
  const tagOf = (faults: Fault[]): string | undefined =>
    faults.find(
      ({ error: each }) =>
        /^(const|enum)$/.test(each.keyword) && each.instancePath.lastIndexOf("/") === error.instancePath.length,
    )?.error.instancePath;
  const tagged = fitting.filter((faults) => tagOf(faults) === undefined);
  const tag = tagOf(fitting[0] as Fault[]);
  if (tag !== undefined && fitting.length > 1 && fitting.every((faults) => tagOf(faults) === tag))
    return refusedBy(tag, fitting);

  const readings = (tagged.length > 0 ? tagged : fitting)
    .map((faults) => describeAll(faults, data))
    .sort((a, b) => a.length - b.length);
  const nearest = readings.filter((problems) => problems.length === readings[0]?.length);
  if (nearest.length === 1 || nearest[0]?.length !== 1) return nearest[0] as SchemaProblem[];
  const choices = nearest
    .flat()
    .map((problem) => describeProblem({ ...problem, path: problem.path.slice(whole.path.length) }));
  return new Set(choices).size === 1 ? nearest[0] : [{ ...whole, message: choices.join("; or ") }];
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
