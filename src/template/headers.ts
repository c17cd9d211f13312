// A header is always text, but people read `Retry-After: 0` as a number and `Set-Cookie` as lines of text.
import { HEADER_LINES, type MarkedAsHeaders } from "../base/header-lines.ts";
import { deepEqual, isNumeric, numberIn } from "./compare.ts";

/** A value, with the lines that it came in if it is a header's. */
export interface Reading {
  value: unknown;
  lines?: readonly string[];
}

export function isHeaders(value: unknown): boolean {
  return typeof value === "object" && value !== null && linesReader(value) !== undefined;
}

function linesReader(holder: object): MarkedAsHeaders[typeof HEADER_LINES] {
  return (holder as MarkedAsHeaders)[HEADER_LINES];
}

/** Nothing unless `holder` is headers, and has this one. */
export function headerLines(holder: unknown, name: unknown): readonly string[] | undefined {
  const lines = isHeaders(holder) ? linesReader(holder as object)?.(String(name)) : undefined;
  return lines?.length ? lines : undefined;
}

/** The value as it is to be compared with `other`: a header takes on the kind of what it is held against, if it can. */
export function readAgainst({ value, lines }: Reading, other: unknown): unknown {
  if (!lines) return value;
  if (Array.isArray(value)) return typeof other === "string" && value.includes(other) ? other : value;
  if (typeof value !== "string") return value;
  // A proxy and the service behind it may each add the same line.
  const text = lines.every((line) => line === lines[0]) ? (lines[0] ?? value) : value;
  if (isNumeric(other)) return numberIn(text) ?? value;
  return typeof other === "boolean" && /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : value;
}

export function readsAs(reading: Reading, other: unknown): boolean {
  return reading.value !== undefined && deepEqual(readAgainst(reading, other), other);
}

/** The two values to order. Where one is a header and both spell numbers, they are numbers. */
export function readForOrder(a: Reading, b: Reading): [unknown, unknown] {
  const [first, second] = [readAgainst(a, b.value), readAgainst(b, a.value)];
  if ((!a.lines && !b.lines) || typeof first !== "string" || typeof second !== "string") return [first, second];
  const [firstNumber, secondNumber] = [numberIn(first), numberIn(second)];
  return firstNumber === undefined || secondNumber === undefined ? [first, second] : [firstNumber, secondNumber];
}

/** Every text in which to look: the value itself, and each line of a header. */
export function textsOf({ value, lines = [] }: Reading): readonly string[] {
  return typeof value === "string" ? [value, ...lines] : lines;
}
