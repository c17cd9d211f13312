import { maskData, REDACTED } from "../base/credentials.ts";
import { showValue } from "../base/json.ts";
import type { Mapping, Position } from "../base/types.ts";
import { isMapping, mapValues, setKey } from "../base/values.ts";
import type { Detail, FailureProblem } from "../plugin/results.ts";
import { narrowed } from "../source/print.ts";
import { isAboutCredential, maskMismatch, maskSourceLine } from "./secrets/in-messages.ts";
import type { Redactor } from "./secrets/redactor.ts";
import { aroundDifference, shortened, shortenedLines } from "./text/cut.ts";
import { excerptOf, isCommand } from "./text/excerpt.ts";

const LONGEST_TEXT = 20_000;
const LONGEST_EVIDENCE = 200_000;
const DEEPEST_DATA = 100;
const BOTH_HIDDEN = `expected "${REDACTED}", got "${REDACTED}"`;
/** Runsheet's own words and paths, which must stay usable even when a password is "failed". */
const STRUCTURE = new Set(["id", "file", "path", "status", "kind", "phase", "severity", "rule", "mediaType", "action"]);

/** A copy of a result that is safe to show and to store: redacted first, and only then cut. */
export function publish(result: unknown, redactor: Redactor): unknown {
  if (typeof result === "string") return shortenedLines(redactor.redact(result), LONGEST_TEXT);
  if (typeof result !== "object" || result === null) return result;
  if (Array.isArray(result)) return result.map((item) => publish(item, redactor));
  const copy: Mapping = {};
  for (const key of Object.keys(result)) {
    const value = (result as Mapping)[key];
    if (value === undefined) continue;
    if (key === "params") copy[key] = publishData(redactor.isOn ? maskData(value) : value, redactor, 0);
    else if (key === "vars" || key === "counters") copy[key] = publishCounted(value as Mapping, redactor);
    else if (key === "position") copy[key] = publishPosition(value as Position, redactor);
    else if (key === "problems") copy[key] = (value as FailureProblem[]).map((each) => publishProblem(each, redactor));
    else if (key === "details") copy[key] = [];
    else copy[key] = STRUCTURE.has(key) ? value : publish(value, redactor);
  }
  const { details } = result as { details?: Detail[] };
  if (details) copy.details = details.map((each) => publishDetail(each, copy.problems as never, redactor));
  return copy;
}

/** Lines of text or counts, by a name that the user chose. */
function publishCounted(values: Mapping, redactor: Redactor): Mapping {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [redactor.redact(name), publish(value, redactor)]),
  );
}

/** The user's own data, where a key or a number may be a secret too. */
function publishData(data: unknown, redactor: Redactor, depth: number): unknown {
  if (data === null || data === undefined || typeof data === "boolean") return data ?? null;
  if (typeof data === "number") return redactor.redact(String(data)).includes(REDACTED) ? REDACTED : data;
  if (Array.isArray(data) && depth < DEEPEST_DATA) return data.map((item) => publishData(item, redactor, depth + 1));
  if (!isMapping(data) || depth >= DEEPEST_DATA)
    return publish(typeof data === "string" ? data : showValue(data), redactor);
  const copy: Mapping = {};
  for (const key of Object.keys(data)) setKey(copy, redactor.redact(key), publishData(data[key], redactor, depth + 1));
  return copy;
}

/** Each variable as one line of JSON. */
export function showVariables(vars: Mapping, redactor: Redactor): Record<string, string> {
  return mapValues(vars, (value, name) => showValue(redactor.redactData(value, name))) as Record<string, string>;
}

/** Stars keep the line's length, so that the underline stays in place. */
function publishPosition(position: Position, redactor: Redactor): Position {
  const text = redactor.replaceKnown(position.text, (hidden) => "*".repeat(hidden.length));
  return narrowed({ ...position, text: redactor.isOn ? maskSourceLine(text) : text });
}

function publishProblem({ expected, actual, ...problem }: FailureProblem, redactor: Redactor): FailureProblem {
  const isHidden = redactor.isOn && isAboutCredential(problem.message);
  const message = isHidden ? maskMismatch(problem.message) : problem.message;
  const copy = publish({ ...problem, message }, redactor) as FailureProblem;
  if (copy.message.endsWith(BOTH_HIDDEN)) copy.hint ??= "to see both on your own machine, add --no-redact";
  if (isHidden || expected === undefined || actual === undefined) return copy;
  const sides = aroundDifference(redactor.redact(expected), redactor.redact(actual), LONGEST_TEXT);
  return { ...copy, expected: sides[0], actual: sides[1] };
}

/** `problems` are given for the evidence of a failure. Its excerpt is chosen now, while it is whole. */
function publishDetail(detail: Detail, problems: FailureProblem[] | undefined, redactor: Redactor): Detail {
  const whole = { title: redactor.redact(detail.title), text: redactor.redact(detail.text) };
  if (isCommand(detail)) return { ...whole, title: detail.title };
  const excerpt = problems && excerptOf(whole, problems);
  const text = shortened(whole.text, problems ? LONGEST_EVIDENCE : LONGEST_TEXT);
  return excerpt === undefined ? { ...whole, text } : { ...whole, text, excerpt: Buffer.from(excerpt).toString() };
}
