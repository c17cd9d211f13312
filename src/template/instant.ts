/** Nanoseconds since 1970 began in UTC. Go, Java and databases write more digits than a `Date` keeps. */
export type Instant = bigint;

export const NANOSECONDS_IN_MS = 1_000_000n;
export const MONTHS: readonly string[] =
  "January February March April May June July August September October November December".split(" ");

/** The zone names of RFC 5322, in hours. Any other abbreviation is ambiguous. */
const NAMED_ZONES: Record<string, number> = { EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 };

const OFFSET = "[+-]\\d\\d(?::?\\d\\d)?";
const ZONE = `(?<zone>Z|(?:UTC|GMT)?${OFFSET}|UTC?|GMT|[ECMP][SD]T)`;
// Java adds [Europe/Paris], Go adds CEST, and mail adds (CEST). The offset before them says it all.
const REMARK = `(?:\\[[^\\]]+\\]| \\([^)]+\\)|(?<=[+-]\\d\\d:?\\d\\d) (?:[A-Z]{2,5}|${OFFSET})(?: m=[+-][\\d.]+)?)?`;
const FRACTION = "(?:[.,](?<fraction>\\d+))?";
const TIME = `(?<hour>\\d\\d):(?<minute>\\d\\d)(?::(?<second>\\d\\d)${FRACTION})?`;
const END = `(?: ?${ZONE}${REMARK})?`;
const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )";
const MONTH = `(?<month>${MONTHS.map((name) => name.slice(0, 3)).join("|")})[a-z]*`;

const SPELLINGS = [
  // RFC 3339, and what databases make of it.
  `(?<year>\\d{4})(?<mark>[-/])(?<month>\\d\\d)\\k<mark>(?<day>\\d\\d)(?:[T ]${TIME})?${END}`,
  // ISO 8601 without marks, as AWS and iCalendar write it.
  `(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)T(?<hour>\\d\\d)(?<minute>\\d\\d)(?:(?<second>\\d\\d)${FRACTION})?${END}`,
  // HTTP, mail and cookies.
  `${WEEKDAY}?(?<day>\\d\\d?)[ -]${MONTH}[ -](?<year>\\d{4}|\\d\\d) ${TIME}${END}`,
  // C's asctime, and the date command.
  `${WEEKDAY}${MONTH} {1,2}(?<day>\\d\\d?) ${TIME}(?: ${ZONE})? (?<year>\\d{4})`,
  // JavaScript's own.
  `${WEEKDAY}${MONTH} (?<day>\\d\\d?) (?<year>\\d{4}) ${TIME}${END}`,
].map((source) => new RegExp(`^${source}$`, "i"));
const DOT_NET = /^\/Date\((-?\d{1,15})(?:[+-]\d{4})?\)\/$/;

/** The instant that a timestamp names, or nothing for any other value. With no zone it is in UTC; with no time, at midnight. */
export function instantOf(value: unknown): Instant | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : fromMilliseconds(value.getTime());
  if (typeof value !== "string" || value.length < 10 || value.length > 100) return undefined;
  for (const spelling of SPELLINGS) {
    const fields = spelling.exec(value)?.groups;
    if (fields) return fromFields(fields);
  }
  const milliseconds = DOT_NET.exec(value)?.[1];
  return milliseconds === undefined ? undefined : fromMilliseconds(Number(milliseconds));
}

export function fromMilliseconds(milliseconds: number): Instant {
  const whole = Math.floor(milliseconds);
  return BigInt(whole) * NANOSECONDS_IN_MS + BigInt(Math.round((milliseconds - whole) * 1e6));
}

/** How many whole units have passed. Rounds down, before 1970 too. */
export function wholeUnits(instant: Instant, nanosecondsInUnit: bigint): bigint {
  return instant / nanosecondsInUnit - (instant % nanosecondsInUnit < 0n ? 1n : 0n);
}

/** Minutes ahead of UTC, for `Z`, `+05:30`, `GMT-0800` or `EST`. */
export function offsetMinutes(zone: string): number | undefined {
  const name = zone.toUpperCase();
  if (/^(Z|UTC?|GMT)$/.test(name)) return 0;
  if (Object.hasOwn(NAMED_ZONES, name)) return (NAMED_ZONES[name] as number) * 60;
  const [, sign, hours, minutes = "0"] = /^(?:UTC|GMT)?([+-])(\d\d)(?::?(\d\d))?$/.exec(name) ?? [];
  if (!sign || Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return (Number(hours) * 60 + Number(minutes)) * (sign === "-" ? -1 : 1);
}

function fromFields(fields: Record<string, string | undefined>): Instant | undefined {
  const { year = "", month = "", day, hour = 0, minute = 0, second = 0, fraction = "", zone = "Z" } = fields;
  const monthIndex = /\d/.test(month)
    ? Number(month) - 1
    : MONTHS.findIndex((name) => name.toLowerCase().startsWith(month.toLowerCase()));
  const century = year.length > 2 ? 0 : Number(year) < 70 ? 2000 : 1900;
  const date = new Date(0);
  date.setUTCFullYear(century + Number(year), monthIndex, Number(day));
  const offset = offsetMinutes(zone);
  const isEndOfDay = Number(hour) === 24 && Number(minute) + Number(second) + Number(fraction) === 0;
  // The 60th second is a leap second.
  const isTime = (Number(hour) < 24 || isEndOfDay) && Number(minute) < 60 && Number(second) <= 60;
  if (date.getUTCMonth() !== monthIndex || !isTime || offset === undefined) return undefined;
  const seconds = (Number(hour) * 60 + Number(minute) - offset) * 60 + Number(second);
  return fromMilliseconds(date.getTime() + seconds * 1000) + BigInt(fraction.slice(0, 9).padEnd(9, "0"));
}
