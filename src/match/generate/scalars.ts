import type { Random } from "../../base/random.ts";
import type { Mapping } from "../../base/types.ts";
import { seededUuid } from "../../template/globals.ts";
import { compilePattern } from "../pattern.ts";
import { between, firstFitting, letters, oneOf } from "./dice.ts";
import { PatternWriter } from "./patterns.ts";

// Long enough that two generated names do not collide.
const USUAL_LENGTHS = [8, 16] as const;
const USUAL_SPAN = 10_000;

export function boundOf(facets: readonly Mapping[], keyword: string, otherwise: number): number {
  const given = facets.flatMap((facet) => (typeof facet[keyword] === "number" ? facet[keyword] : []));
  return given.length === 0 ? otherwise : /^(min|exclusiveMin)/.test(keyword) ? Math.max(...given) : Math.min(...given);
}

/** A moment between 2000 and 2030 that depends on the seed alone, never on the clock. */
function moment(random: Random): string {
  return new Date(between(random, 946_684_800, 1_893_455_999) * 1000).toISOString().replace(".000", "");
}

/** Hosts are under names and addresses that are reserved for examples, so nothing is ever sent to a real one. */
function formatted(format: string, random: Random, length: number, longest: number): string | undefined {
  const around = (before: string, after: string): string | undefined => {
    const fixed = before.length + after.length;
    return fixed < longest
      ? before + letters(random, Math.min(longest - fixed, Math.max(length - fixed, 10))) + after
      : undefined;
  };
  const makers: Record<string, () => string | undefined> = {
    "date-time": () => moment(random),
    date: () => moment(random).slice(0, 10),
    time: () => moment(random).slice(11),
    duration: () => `P${between(random, 1, 30)}DT${between(random, 1, 23)}H`,
    email: () => around("", "@example.com") ?? around("", "@a.test"),
    hostname: () => around("", ".example.com") ?? around("", ".test"),
    uri: () => around("https://example.com/", "") ?? around("urn:x:", ""),
    ipv4: () => `${oneOf(random, ["192.0.2", "198.51.100", "203.0.113"])}.${between(random, 1, 254)}`,
    ipv6: () => `2001:db8::${letters(random, 4, "123456789abcdef")}:${letters(random, 4, "123456789abcdef")}`,
    uuid: () => seededUuid(random),
    "json-pointer": () => around("/", ""),
    "relative-json-pointer": () => around("0/", ""),
    "json-pointer-uri-fragment": () => around("#/", ""),
    byte: () => letters(random, Math.min(Math.ceil(length / 4), Math.floor(longest / 4)) * 4),
  };
  return makers[format.replace(/^(iso|idn)-/, "").replace(/^(url|iri)$/, "uri")]?.();
}

export function makeText(facets: readonly Mapping[], random: Random, writers: Map<string, PatternWriter>): string {
  const [shortest, longest] = [boundOf(facets, "minLength", 0), boundOf(facets, "maxLength", Number.POSITIVE_INFINITY)];
  const patterns = facets.flatMap(({ pattern }) => (typeof pattern === "string" ? compilePattern(pattern) : []));
  const format = facets.find((facet) => facet.format)?.format as string | undefined;
  const lengthWithin = (least: number, most: number, isUsual: boolean): number => {
    const low = isUsual ? Math.max(least, Math.min(USUAL_LENGTHS[0], most)) : least;
    return between(random, low, Math.max(low, Math.min(most, Math.max(low + 8, isUsual ? USUAL_LENGTHS[1] : 40))));
  };
  const fromPattern = (pattern: RegExp, attempt: number): string => {
    const writer = writers.get(pattern.source) ?? new PatternWriter(pattern);
    writers.set(pattern.source, writer);
    const [least, most] = writer.lengths;
    // A pattern that lists a few short choices should give each of them.
    const length = lengthWithin(
      Math.max(least, Math.min(shortest, most)),
      Math.min(most, longest),
      attempt < 10 && most > USUAL_LENGTHS[0] && !pattern.source.includes("|"),
    );
    const text = writer.write(random, length, attempt < 5);
    const padding = letters(random, Math.max(0, shortest - [...text].length));
    return attempt % 2 ? text + padding : padding + text;
  };
  const make = (attempt: number): string => {
    const length = lengthWithin(shortest, longest, true);
    const text =
      format && (patterns.length === 0 || attempt <= 10) ? formatted(format, random, length, longest) : undefined;
    return text ?? (patterns.length > 0 ? fromPattern(oneOf(random, patterns), attempt) : letters(random, length));
  };
  const fits = (text: string): boolean =>
    [...text].length >= shortest && [...text].length <= longest && patterns.every((pattern) => pattern.test(text));
  return firstFitting(patterns.length > 0 ? 200 : 1, make, fits);
}

export function makeNumber(facets: readonly Mapping[], random: Random, isInteger: boolean): number {
  const above = boundOf(facets, "exclusiveMinimum", Number.NEGATIVE_INFINITY);
  const below = boundOf(facets, "exclusiveMaximum", Number.POSITIVE_INFINITY);
  const floor = Math.max(above, boundOf(facets, "minimum", above));
  const ceiling = Math.min(below, boundOf(facets, "maximum", below));
  const steps = [
    ...facets.flatMap(({ multipleOf }) => (typeof multipleOf === "number" ? multipleOf : [])),
    ...(isInteger ? [1] : []),
  ];
  const span = USUAL_SPAN * Math.max(1, ...steps);
  const low = Number.isFinite(floor) && floor > -1e12 ? floor : ceiling > 1 ? 1 : ceiling - span;
  const high = Number.isFinite(ceiling) && ceiling < low + 1e12 ? ceiling : low + span;
  const isMultiple = (value: number, step: number): boolean => Math.abs(value / step - Math.round(value / step)) < 1e-9;
  // The smallest step that is a multiple of them all.
  const largest = Math.max(...steps);
  const common =
    steps.length === 0
      ? 0.01
      : firstFitting(
          1000,
          (times) => largest * times,
          (value) => steps.every((step) => isMultiple(value, step)),
        );
  const make = (attempt: number): number => {
    if (steps.length === 0 && attempt > 5) return low + random() * (high - low);
    const value = between(random, Math.ceil(low / common - 1e-9), Math.floor(high / common + 1e-9)) * common;
    return (Number.isInteger(value) ? value : Number(value.toPrecision(15))) + 0;
  };
  return firstFitting(50, make, (value) => value > above && value < below && value >= floor && value <= ceiling);
}
