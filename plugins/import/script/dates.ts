// `Date` and moment.
import { quoted } from "../text.ts";
import { ALWAYS, type Condition } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import {
  codeOf,
  type Data,
  type DateValue,
  data,
  isSureNumber,
  knownText,
  operand,
  refuse,
  type Value,
} from "./values.ts";

const UNITS: [RegExp, string][] = [
  [/^(ms|milliseconds?)$/, "ms"],
  [/^(s|seconds?)$/, "s"],
  [/^(m|minutes?)$/, "m"],
  [/^(h|hours?)$/, "h"],
  [/^(d|days?)$/, "d"],
];
/** The letters that mean the same to moment and to `date_format`. */
const SHARED_PATTERN = /^(YYYY(?!Y)|MM(?!M)|DD(?!D)|HH(?!H)|mm(?!m)|ss(?!s)|SSS(?!S)|Z(?!Z)|[-T:./ _]|\[\w+\])+$/;

/** `new Date(...)`, `moment()` and `moment.utc()`. */
export function newDate(machine: Machine, maker: DateValue["maker"], args: readonly Value[]): DateValue {
  const [first, second] = args;
  const made = { kind: "date", maker, owner: machine.block } as const;
  if (!first) return { ...made, at: data("now()", { type: "string" }) };
  if (first.kind === "date" && !second) return { ...made, at: first.at };
  if (second || maker !== "Date") refuse("a date that is made of these arguments");
  return { ...made, at: data(`parse_date(${codeOf(first, "'undefined'")})`, { type: "number", mayBeNaN: true }) };
}

/** A date as its milliseconds, and anything else as it is. */
export function timeOf(value: Value): Value {
  if (value.kind !== "date") return value;
  return value.at.type === "number" ? value.at : data(`${operand(value.at.code)} | epoch('ms')`, { type: "number" });
}

export function isNumeric(value: Value): Condition {
  if (isSureNumber(value)) return ALWAYS;
  const opposite = `is_nan(${codeOf(value, "'NaN'")})`;
  return { code: `not ${opposite}`, opposite };
}

function moved({ at }: DateValue, sign: string, [first, second]: readonly Value[]): Data {
  // The old order has the unit first.
  const [amount, unit] = first && isSureNumber(first) ? [first, second] : [second, first];
  const suffix = UNITS.find(([names]) => names.test(knownText(unit)))?.[1];
  const isWhole = amount?.kind === "constant" ? /^\d+$/.test(String(amount.value)) : amount && isSureNumber(amount);
  if (!amount || !isWhole || !suffix || at.type !== "string") return refuse("a date that is moved by this much");
  const duration =
    amount.kind === "constant"
      ? quoted(`${sign}${amount.value}${suffix}`)
      : `(${sign && "0 - "}${codeOf(amount)}${suffix === "d" ? " | round" : ""}) ~ '${suffix}'`;
  return data(`${operand(at.code)} | date_add(${duration})`, { type: "string" });
}

export function dateCall(machine: Machine, date: DateValue, name: string, args: readonly Value[]): Value {
  const isMoment = date.maker !== "Date";
  const text = (filter: string): Value => {
    if (date.at.type === "string") return data(date.at.code + filter, { type: "string" });
    machine.require({ ...isNumeric(date.at), label: "the date is valid" });
    return data(`${codeOf(date.at)} | from_epoch('ms')${filter}`, { type: "string" });
  };
  if (name === "valueOf" || (name === "getTime" && !isMoment)) return timeOf(date);
  if (name === "toISOString" && args.length === 0) return text("");
  if (name === "toUTCString" && date.at.type === "string" && !isMoment) return text(" | date_format('http')");
  if (!isMoment || date.at.type !== "string") return refuse(`the method ${name} of a date`);
  if (name === "unix") return data(`${operand(date.at.code)} | epoch`, { type: "number" });
  if (name === "format" && args[0] && SHARED_PATTERN.test(knownText(args[0])))
    return text(` | date_format(${codeOf(args[0])}${date.maker === "moment" ? ", local_zone()" : ""})`);
  if (date.owner !== machine.block) refuse("a change to a date");
  if (name === "utc" && args.length === 0) date.maker = "moment.utc";
  else if (name === "add" || name === "subtract") date.at = moved(date, name === "add" ? "" : "-", args);
  else refuse(`this use of moment's ${name}`);
  return date;
}
