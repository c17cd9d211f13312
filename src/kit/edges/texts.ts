import type { Random } from "runsheet/kit";
import { compilePattern, counted } from "#helpers";
import type { Change, Site } from "./site.ts";

/** A longer bound says "any length", and a value on it would only fill reports. */
const LONGEST_TEXT = 100_000;
const UNBOUNDED_LENGTHS = [0, 1, 300, 5000];

/** Each keeps the length where it can, so that only the one rule is broken. */
const SPOILERS: ((text: string) => string)[] = [
  (text) => `${text.slice(0, -1)}!`,
  (text) => `!${text.slice(1)}`,
  (text) => `${text}!`,
  (text) => (text === text.toLowerCase() ? text.toUpperCase() : text.toLowerCase()),
  (text) => text.replace(/(?<=^.)./su, " "),
  (text) => text.replace(/\d/g, "x"),
  (text) => "x".repeat(text.length),
  (text) => "0".repeat(text.length),
  (text) => " ".repeat(text.length),
  (text) => text.slice(1),
  (text) => `${text}\n`,
  (text) => `${text.slice(0, -1)}é`,
  () => "",
];

/** Values that no reading of their format allows, where spoiling a good one would leave room for doubt. */
const MALFORMED: Record<string, string[]> = {
  date: ["not-a-date", "2021-13-45"],
  "date-time": ["not-a-date-time", "2021-13-45T25:61:00Z"],
  time: ["not-a-time", "25:61:00Z"],
  email: ["not-an-email"],
  uuid: ["not-a-uuid"],
  uri: ["not a uri"],
  hostname: ["not a hostname"],
  ipv4: ["not-an-address", "192.0.2.256"],
  ipv6: ["not-an-address"],
  regex: ["("],
};

function ofLength(site: Site, length: number, random: Random): unknown {
  const exact = { type: "string", minLength: length, maxLength: length };
  return length === 0 ? "" : site.generate(random, exact, ["minLength", "maxLength"]);
}

function lengthChanges(site: Site): Change[] {
  const [least = 0, most] = [site.bound("minLength"), site.bound("maxLength")];
  const at = (length: number, isValid: boolean, says: string, isExtra = false): Change[] =>
    length <= LONGEST_TEXT + 1 ? [{ isValid, says, isExtra, make: (random) => ofLength(site, length, random) }] : [];
  const onBound = (length: number, end: string): Change[] =>
    at(length, true, `has ${counted(length, "character")}, the ${end} allowed`);
  const isFree = !site.has("pattern") && !site.has("format");
  return [
    ...(site.has("minLength") ? onBound(least, "fewest") : []),
    ...(most !== undefined && (most > least || !site.has("minLength")) ? onBound(most, "most") : []),
    ...(least > 0 ? at(least - 1, false, `is shorter than ${least}`) : []),
    ...(least > 1 ? at(0, false, "is empty", true) : []),
    ...(most === undefined ? [] : at(most + 1, false, `is longer than ${most}`)),
    ...UNBOUNDED_LENGTHS.filter((length) => isFree && length >= least && length < (most ?? LONGEST_TEXT)).flatMap(
      (length) => at(length, true, `has ${counted(length, "character")}`, true),
    ),
  ];
}

function patternChanges(site: Site, pattern: string): Change[] {
  const expression = compilePattern(pattern);
  const others = site.all<string>("pattern").filter((each) => each !== pattern);
  const breaksOnlyThis = (text: string): boolean =>
    !expression.test(text) && others.every((each) => compilePattern(each).test(text)) && site.fits(text, ["pattern"]);
  const spoiled = (random: Random): string[] => {
    const good = site.generate(random, { type: "string" }) as string;
    return SPOILERS.map((spoil) => spoil(good)).filter(breaksOnlyThis);
  };
  return [0, 1, 2, 3].map((index) => ({
    isValid: false,
    says: `does not match ${pattern}`,
    isExtra: index > 0,
    make: (random) => spoiled(random)[index],
  }));
}

function formatChanges(site: Site, format: string): Change[] {
  const known = MALFORMED[format.replace(/^(iso|idn)-/, "").replace(/^(url|iri)$/, "uri")] ?? ["not ~{ valid"];
  const [least = 0, most] = [site.bound("minLength"), site.bound("maxLength")];
  return known.map((text, index) => ({
    isValid: false,
    says: `is not a valid ${format}`,
    isExtra: index > 0,
    make: () => text.padEnd(Math.min(least, LONGEST_TEXT), "x").slice(0, most),
  }));
}

export function textChanges(site: Site): Change[] {
  return [
    ...lengthChanges(site),
    ...[...new Set(site.all<string>("pattern"))].flatMap((pattern) => patternChanges(site, pattern)),
    ...[...new Set(site.all<string>("format"))].flatMap((format) => formatChanges(site, format)),
  ];
}
