import { parseTimeSpan } from "../../base/duration.ts";
import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { exactInteger } from "../../base/values.ts";
import { isNumeric, numberIn } from "../compare.ts";
import { fromMilliseconds, type Instant, instantOf, NANOSECONDS_IN_MS, offsetMinutes, wholeUnits } from "../instant.ts";
import { formatTime, type WallTime } from "./date-patterns.ts";
import { choice, type Filters, textArgument } from "./types.ts";

const NANOSECONDS = { s: 1_000_000_000n, ms: NANOSECONDS_IN_MS, us: 1000n, ns: 1n };
const [EARLIEST, LATEST] = [Date.parse("0000-01-01T00:00:00Z"), Date.parse("9999-12-31T23:59:59.999Z")];
const NAMED_PATTERNS = new Map([
  ["iso", "YYYY-MM-DDTHH:mm:ssXXX"],
  ["http", "ddd, DD MMM YYYY HH:mm:ss [GMT]"],
]);

function readInstant(value: unknown): Instant {
  const instant = instantOf(value);
  if (instant !== undefined) return instant;
  throw new ScenarioMistake(`${showValue(value)} is not a timestamp`, {
    hint: isNumeric(value) ? "make one of a number with | from_epoch" : "one reads 2024-05-01T12:00:00Z",
  });
}

function nanosecondsIn(unit: unknown = "s"): bigint {
  return NANOSECONDS[choice(unit, "unit", ["s", "ms", "us", "ns"])];
}

/** The machine's own zone is never used, so a scenario means the same everywhere. */
function offsetIn(zone: string, milliseconds: number): number {
  // A name such as CST may be a zone of the database, or of another continent.
  const fixed = /^[ECMP][SD]T$/i.test(zone) ? undefined : offsetMinutes(zone);
  if (fixed !== undefined) return fixed;
  try {
    const parts = new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" }).formatToParts(
      milliseconds,
    );
    const name = parts.find(({ type }) => type === "timeZoneName")?.value as string;
    // Before standard time, an offset had seconds too.
    return offsetMinutes(name.replace(/(:\d\d):\d\d$/, "$1")) as number;
  } catch {
    throw new ScenarioMistake(`unknown time zone "${zone}"`, { hint: "write one such as Europe/Paris, UTC or +05:30" });
  }
}

function wallTime(instant: Instant, zone: string, hint?: string): WallTime {
  const milliseconds = Number(wholeUnits(instant, NANOSECONDS_IN_MS));
  if (milliseconds < EARLIEST || milliseconds > LATEST)
    throw new ScenarioMistake("this time lies outside the years 0 to 9999", { hint });
  const offset = offsetIn(zone, milliseconds);
  const fraction = String(instant - wholeUnits(instant, NANOSECONDS.s) * NANOSECONDS.s).padStart(9, "0");
  return { date: new Date(milliseconds + offset * 60_000), offsetMinutes: offset, fraction };
}

/** As `now()` writes a time, with more digits only where they say something. */
function isoText(instant: Instant, hint?: string): string {
  return formatTime(wallTime(instant, "UTC", hint), "YYYY-MM-DDTHH:mm:ss.SSSSSSSSS[Z]").replace(/(000){1,2}Z$/, "Z");
}

function fromEpoch(value: unknown, unit?: unknown): string {
  const count = typeof value === "string" ? numberIn(value) : value;
  if (typeof count !== "bigint" && !Number.isFinite(count))
    throw new ScenarioMistake(`${showValue(value)} is not a number`);
  const size = nanosecondsIn(unit);
  const whole = typeof count === "bigint" ? count : Math.floor(count as number);
  // A fraction of a second is good to a microsecond, beyond which it holds only the noise of binary digits.
  const millionths = typeof count === "bigint" ? 0 : Math.round(((count as number) - Number(whole)) * 1e6);
  return isoText(
    BigInt(whole) * size + (BigInt(millionths) * size) / 1_000_000n,
    "for milliseconds, write from_epoch('ms')",
  );
}

function dateFormat(value: unknown, written: unknown = "iso", zone: unknown = "UTC"): string {
  const pattern = textArgument(written, "date_format", "a pattern such as 'YYYY-MM-DD'");
  const place = pattern === "http" ? "UTC" : textArgument(zone, "date_format", "a zone such as 'Europe/Paris'");
  return formatTime(wallTime(readInstant(value), place), NAMED_PATTERNS.get(pattern) ?? pattern);
}

export const DATE_FILTERS: Filters = {
  date_add: {
    description: "A timestamp moved by a duration such as `-90m`, `7d` or `1h30m`, in UTC. A day is 24 hours.",
    example: ["'2024-05-01T12:00:00Z' | date_add('-90m')", "2024-05-01T10:30:00.000Z"],
    parameters: ["duration"],
    apply: (value, span) => isoText(readInstant(value) + fromMilliseconds(parseTimeSpan(span))),
  },
  date_format: {
    description: "A timestamp written by a [pattern](expressions.md#date-patterns), in UTC unless a zone is named.",
    example: ["'2024-05-01T23:00:00Z' | date_format('YYYY-MM-DD HH:mm', 'Asia/Tokyo')", "2024-05-02 08:00"],
    parameters: ["pattern", "zone"],
    apply: dateFormat,
  },
  epoch: {
    description: "The whole seconds since 1970; `unit` may be `ms`, `us` or `ns`.",
    example: ["'2024-05-01T12:00:00Z' | epoch", 1714564800],
    parameters: ["unit"],
    apply: (value, unit) => exactInteger(wholeUnits(readInstant(value), nanosecondsIn(unit))),
  },
  from_epoch: {
    description: "The timestamp that many seconds, or other units, after 1970.",
    example: ["1714564800 | from_epoch", "2024-05-01T12:00:00.000Z"],
    parameters: ["unit"],
    apply: fromEpoch,
  },
};
