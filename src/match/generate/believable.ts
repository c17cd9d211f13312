// Hosts, addresses and telephone numbers are those reserved for examples, so nothing is ever sent to a real one.
import type { Random } from "../../base/random.ts";
import { seededUuid } from "../../template/globals.ts";
import { between, letters, oneOf } from "./dice.ts";

const DIGITS = "0123456789";
const WORDS =
  "amber bridge cedar delta field garden harbor island lantern meadow north orchard river summit valley".split(" ");

/** A moment between 2000 and 2030 that depends on the seed alone, never on the clock. */
function moment(random: Random): string {
  return new Date(between(random, 946_684_800, 1_893_455_999) * 1000).toISOString().replace(".000", "");
}

export function formatted(format: string, random: Random, length = 10, longest = 200): string | undefined {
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
    uri: () => around("https://example.com/", "") ?? around("http://a.test/", "") ?? around("urn:x:", ""),
    "uri-reference": () => around("/", ""),
    ipv4: () => `${oneOf(random, ["192.0.2", "198.51.100", "203.0.113"])}.${between(random, 1, 254)}`,
    ipv6: () => `2001:db8::${letters(random, 4, "123456789abcdef")}:${letters(random, 4, "123456789abcdef")}`,
    uuid: () => seededUuid(random),
    "json-pointer": () => around("/", ""),
    "relative-json-pointer": () => around("0/", ""),
    "json-pointer-uri-fragment": () => around("#/", ""),
    byte: () => letters(random, Math.min(Math.ceil(length / 4), Math.floor(longest / 4)) * 4),
    int64: () => String(between(random, 1, 10 ** Math.min(longest, 9) - 1)),
  };
  const name = format
    .replace(/^(iso|idn)-/, "")
    .replace(/^(url|iri)/, "uri")
    .replace(/^(u?int(32|64)|decimal)$/, "int64");
  return Object.hasOwn(makers, name) ? makers[name]?.() : undefined;
}

/** Can be said aloud. Five syllables are enough that two of them do not collide. */
function word(random: Random, syllables: number): string {
  return Array.from({ length: syllables }, () => oneOf(random, "bdfghjklmnprstvz") + oneOf(random, "aeiou")).join("");
}

const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const words = (random: Random, count: number): string =>
  Array.from({ length: count }, () => oneOf(random, WORDS)).join(" ");
const among =
  (choices: string) =>
  (random: Random): string =>
    oneOf(random, choices.split(" "));
const inFormat =
  (format: string) =>
  (random: Random): string =>
    formatted(format, random) as string;

/** By the last words of a field's name. The first that fits is taken. */
const TEXTS: [name: RegExp, make: (random: Random) => string][] = [
  [/(^| )e ?mail( address)?$/, (random) => `${word(random, 5)}@example.com`],
  [/(^| )(url|uri|href|link|website|homepage|webhook|callback|endpoint)$/, inFormat("uri")],
  [/(^| )(host|host ?name|domain( name)?|fqdn)$/, inFormat("hostname")],
  [/(^| )(ip|ipv4)( address)?$/, inFormat("ipv4")],
  [/(^| )ipv6( address)?$/, inFormat("ipv6")],
  [/(^| )(uuid|guid)$/, inFormat("uuid")],
  [/ at$|(^| )(timestamp|date ?time)$/, inFormat("date-time")],
  [/(^| )(date|birthday|birthdate|dob|date of birth)$/, inFormat("date")],
  [
    /(^| )((tele)?phone|mobile|fax)( number)?$/,
    (random) => `+1${among("202 212 312 415 617")(random)}55501${letters(random, 2, DIGITS)}`,
  ],
  [/(^| )(user ?name|login|nick ?name|slug)$/, (random) => word(random, 6)],
  [/(^| )password$/, (random) => `${capital(word(random, 5))}-${letters(random, 3, DIGITS)}`],
  [/(^| )((first|last|given|family|middle) ?name|surname)$/, (random) => capital(word(random, 3))],
  [/(^| )(full|display) ?name$/, (random) => `${capital(word(random, 2))} ${capital(word(random, 4))}`],
  [/(^| )file ?name$/, (random) => `${word(random, 5)}.txt`],
  [/(^| )(company|organi[sz]ation)( name)?$/, (random) => `${capital(word(random, 5))} Ltd`],
  [/(^| )city$/, among("Lisbon Nairobi Osaka Toronto Leeds Lyon Denver")],
  [/(^| )country( code)?$/, among("US GB DE FR JP BR CA")],
  [/(^| )currency( code)?$/, among("USD EUR GBP JPY CAD")],
  [/(^| )(language|lang)( code)?$/, among("en de fr ja es")],
  [/(^| )locale$/, among("en-US en-GB de-DE fr-FR ja-JP")],
  [/(^| )time ?zone$/, among("UTC Europe/London America/New_York Asia/Tokyo")],
  [/(^| )(zip|postal|post) ?code$|^zip$/, (random) => String(between(random, 10_000, 99_999))],
  [
    /(^| )street( address)?$|^address( line ?1)?$/,
    (random) => `${between(random, 1, 200)} ${capital(words(random, 1))} Street`,
  ],
  [/(^| )colou?r$/, (random) => `#${letters(random, 6, "0123456789abcdef")}`],
  [/(^| )(mime|content|media) ?type$/, among("text/plain application/json image/png")],
  [/^version$/, (random) => [0, 0, 0].map(() => between(random, 1, 9)).join(".")],
  [/(^| )(title|subject)$/, (random) => `${capital(words(random, 1))} ${word(random, 5)}`],
  [
    /(^| )(description|summary|comment|message|notes?|bio)$/,
    (random) => `${capital(words(random, 4))} ${word(random, 5)}.`,
  ],
  [/(^| )name$/, (random) => word(random, 6)],
];

const RANGES: [name: RegExp, least: number, most: number, step?: number][] = [
  [/^age$/, 18, 80],
  [/(^| )year$/, 2000, 2030],
  [/(^| )month$/, 1, 12],
  [/(^| )day$/, 1, 28],
  [/(^| )(latitude|lat)$/, -90, 90, 0.0001],
  [/(^| )(longitude|lng|lon)$/, -180, 180, 0.0001],
  [/(^| )port$/, 1024, 65_535],
  [/(^| )(percent(age)?|limit|per page|page size)$/, 1, 100],
  [/(^| )(quantity|qty|count|page)$/, 1, 10],
  [/(^| )(price|amount|total|cost)$/, 1, 500, 0.01],
  [/ at$|(^| )timestamp$/, 946_684_800, 1_893_455_999],
];

/** `billingEmail`, `billing_email` and `Billing-Email` are all "billing email". */
function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[^a-z\d]+/gi, " ")
    .trim()
    .toLowerCase();
}

/** What a field with a well-known name usually holds. */
export function believableText(name: string, random: Random): string | undefined {
  const spelt = wordsOf(name);
  return TEXTS.find(([pattern]) => pattern.test(spelt))?.[1](random);
}

export function usualRange(name: string): [least: number, most: number, step: number] | undefined {
  const spelt = wordsOf(name);
  const found = RANGES.find(([pattern]) => pattern.test(spelt));
  return found && [found[1], found[2], found[3] ?? 1];
}
