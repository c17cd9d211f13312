import { ScenarioMistake } from "../../base/errors.ts";
import { MONTHS } from "../instant.ts";

const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** A moment as the clocks of one zone show it. */
export interface WallTime {
  /** Its UTC fields are those that the clocks show. */
  date: Date;
  offsetMinutes: number;
  /** The nine digits after the second. */
  fraction: string;
}

type Field = (time: WallTime) => string | number;

const padded =
  (field: Field, width = 2, filler = "0"): Field =>
  (time) =>
    String(field(time)).padStart(width, filler);
const shortened =
  (field: Field): Field =>
  (time) =>
    String(field(time)).slice(0, 3);
const offset =
  (mark: string, forUtc?: string): Field =>
  ({ offsetMinutes }) => {
    if (offsetMinutes === 0 && forUtc) return forUtc;
    const parts = [Math.abs(offsetMinutes) / 60, Math.abs(offsetMinutes) % 60].map(Math.floor);
    return (offsetMinutes < 0 ? "-" : "+") + parts.map((part) => String(part).padStart(2, "0")).join(mark);
  };

const month: Field = ({ date }) => date.getUTCMonth() + 1;
const monthName: Field = ({ date }) => MONTHS[date.getUTCMonth()] as string;
const day: Field = ({ date }) => date.getUTCDate();
const weekday: Field = ({ date }) => WEEKDAYS[date.getUTCDay()] as string;
const hour: Field = ({ date }) => date.getUTCHours();
const hourOfTwelve: Field = ({ date }) => date.getUTCHours() % 12 || 12;
const minute: Field = ({ date }) => date.getUTCMinutes();
const second: Field = ({ date }) => date.getUTCSeconds();
const dayOfYear: Field = ({ date }) => (date.getTime() - new Date(date).setUTCMonth(0, 1)) / 86_400_000 + 1;

/** Each field by its names in the patterns of Moment, of Java and of strftime, which never clash but for `a`. */
const SPELLINGS: [names: string, field: Field][] = [
  ["YYYY yyyy %Y", padded(({ date }) => date.getUTCFullYear(), 4)],
  ["YY yy %y", padded(({ date }) => date.getUTCFullYear() % 100)],
  ["MMMM %B", monthName],
  ["MMM %b", shortened(monthName)],
  ["MM %m", padded(month)],
  ["M %-m", month],
  ["DD dd %d", padded(day)],
  ["D d %-d", day],
  ["%e", padded(day, 2, " ")],
  ["%j", padded(dayOfYear, 3)],
  ["dddd EEEE %A", weekday],
  ["ddd EEE %a", shortened(weekday)],
  ["HH %H", padded(hour)],
  ["H %-H", hour],
  ["hh %I", padded(hourOfTwelve)],
  ["h %-I", hourOfTwelve],
  ["mm %M", padded(minute)],
  ["m", minute],
  ["ss %S", padded(second)],
  ["s", second],
  ["SSS %3N", ({ fraction }) => fraction.slice(0, 3)],
  ["SSSSSS %f %6N", ({ fraction }) => fraction.slice(0, 6)],
  ["SSSSSSSSS %N", ({ fraction }) => fraction],
  ["A a %p", ({ date }) => (date.getUTCHours() < 12 ? "AM" : "PM")],
  ["Z xxx %:z", offset(":")],
  ["ZZ xx %z", offset("")],
  ["XXX", offset(":", "Z")],
  ["%Z", offset(":", "UTC")],
  ["%s", ({ date, offsetMinutes }) => Math.floor(date.getTime() / 1000) - offsetMinutes * 60],
  ["%F", (time) => formatTime(time, "%Y-%m-%d")],
  ["%T", (time) => formatTime(time, "%H:%M:%S")],
  ["T", () => "T"],
  ["%%", () => "%"],
];

const STRFTIME_FIELD = /%[-:\d]?.?/gs;
const LETTER_FIELD = /\[([^\]]*)\]|'([^']*)'|([A-Za-z])\3*/g;

export function formatTime(time: WallTime, pattern: string): string {
  const refuse = (fault: string): never => {
    throw new ScenarioMistake(`${fault} in the date pattern "${pattern}"`, {
      hint: "write one such as YYYY-MM-DD HH:mm:ss, with words in [brackets], or %Y-%m-%d %H:%M:%S",
    });
  };
  const write = (name: string): string => {
    const field = SPELLINGS.find(([names]) => names.split(" ").includes(name))?.[1];
    return field ? String(field(time)) : refuse(`unknown field "${name}"`);
  };
  // Such as Go's 2006-01-02, which would come back as it is.
  if (!/[A-SU-Ya-z%]|^Z+$/.test(pattern)) refuse("there is no field");
  if (pattern.includes("%")) return pattern.replace(STRFTIME_FIELD, write);
  return pattern.replace(
    LETTER_FIELD,
    (name, bracketed?: string, quoted?: string) => bracketed ?? quoted ?? write(name),
  );
}
