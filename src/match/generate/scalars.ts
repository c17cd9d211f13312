import { compilePattern } from "../../base/pattern.ts";
import type { Random } from "../../base/random.ts";
import type { Mapping } from "../../base/types.ts";
import { isNumeric } from "../../template/compare.ts";
import { formatCheck } from "../evaluate/formats.ts";
import { believableText, formatted, usualRange } from "./believable.ts";
import { between, firstFitting, letters, oneOf } from "./dice.ts";
import { PatternWriter } from "./patterns.ts";

// Long enough that two generated names do not collide.
const USUAL_LENGTHS = [8, 16] as const;
const USUAL_SPAN = 10_000;

export function boundOf(facets: readonly Mapping[], keyword: string, otherwise: number): number {
  const given = facets.flatMap((facet) => (isNumeric(facet[keyword]) ? Number(facet[keyword]) : []));
  return given.length === 0 ? otherwise : /^(min|exclusiveMin)/.test(keyword) ? Math.max(...given) : Math.min(...given);
}

/** Text made from such a pattern could name a real host, so a reserved one is tried first. */
function formatHintedBy(patterns: readonly RegExp[]): string | undefined {
  const source = patterns.map((pattern) => pattern.source).join(" ");
  return /http/.test(source) ? "uri" : /@.*\\\./.test(source) ? "email" : undefined;
}

export function makeText(
  facets: readonly Mapping[],
  random: Random,
  writers: Map<string, PatternWriter>,
  name?: string,
): string {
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
    const likely = format ?? (patterns.length > 0 ? formatHintedBy(patterns) : undefined);
    const text =
      likely && (patterns.length === 0 || attempt <= 10) ? formatted(likely, random, length, longest) : undefined;
    return text ?? (patterns.length > 0 ? fromPattern(oneOf(random, patterns), attempt) : letters(random, length));
  };
  const fits = (text: string): boolean =>
    [...text].length >= shortest && [...text].length <= longest && patterns.every((pattern) => pattern.test(text));
  const believable = name === undefined ? undefined : believableText(name, random);
  const isFormatted = (text: string): boolean =>
    facets.every((facet) => formatCheck(String(facet.format))?.(text) ?? true);
  const hasMaker = format !== undefined && format !== "email" && formatted(format, () => 0, 8, longest) !== undefined;
  if (believable !== undefined && !hasMaker && fits(believable) && isFormatted(believable)) return believable;
  return firstFitting(patterns.length > 0 ? 200 : 1, make, fits);
}

export function makeNumber(facets: readonly Mapping[], random: Random, isInteger: boolean, name?: string): number {
  const above = boundOf(facets, "exclusiveMinimum", Number.NEGATIVE_INFINITY);
  const below = boundOf(facets, "exclusiveMaximum", Number.POSITIVE_INFINITY);
  const floor = Math.max(above, boundOf(facets, "minimum", above));
  const ceiling = Math.min(below, boundOf(facets, "maximum", below));
  const steps = [
    ...facets.flatMap(({ multipleOf }) => (typeof multipleOf === "number" ? multipleOf : [])),
    ...(isInteger ? [1] : []),
  ];
  const span = USUAL_SPAN * Math.max(1, ...steps);
  const [least, most, usualStep = 0.01] = (name !== undefined && usualRange(name)) || [];
  const isUsual =
    least !== undefined && most !== undefined && least > floor - 1 && most <= ceiling && span === USUAL_SPAN;
  // Whatever the bounds allow, a number must fit its format.
  const widest = facets.some(({ format }) => format === "int32" || format === "uint32") ? 2 ** 31 - 1 : 1e12;
  const lowest = Number.isFinite(floor) && floor >= -widest ? floor : ceiling > 1 ? 1 : ceiling - span;
  const highest = Number.isFinite(ceiling) && ceiling <= Math.max(lowest, 0) + widest ? ceiling : lowest + span;
  const [low, high] = isUsual ? [least, most] : [lowest, highest];
  const isMultiple = (value: number, step: number): boolean => Math.abs(value / step - Math.round(value / step)) < 1e-9;
  const finest = isUsual ? usualStep : 0.01;
  // The smallest step that is a multiple of them all.
  const largest = Math.max(...steps);
  const common =
    steps.length === 0
      ? finest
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
