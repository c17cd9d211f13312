// The types that the JSON form of Protocol Buffers writes in a way of their own. Fields go by number, since the library's
// copies of these types spell their names otherwise than a server does.
import type protobuf from "protobufjs";
import { isMapping, type Mapping } from "runsheet/kit";

type ByNumber = Record<number, unknown>;

export interface SpecialForm {
  wanted: string;
  /** Gives nothing for a value that does not fit. */
  toFields(value: unknown): ByNumber | undefined;
  fromFields(fields: ByNumber): unknown;
}

function fractionOf(nanos: number): string {
  const digits = String(Math.abs(nanos))
    .padStart(9, "0")
    .replace(/(000)+$/, "");
  return digits && `.${digits}`;
}

const nanosOf = (digits = ""): number => Number(digits.padEnd(9, "0"));

const timestamp: SpecialForm = {
  wanted: "a time such as 2024-01-02T03:04:05Z",
  toFields(value) {
    const [, day = "", time, digits, zone] =
      /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/.exec(String(value)) ?? [];
    const milliseconds = Date.parse(`${day}${time}${zone}`);
    // Date takes the 30th of February for a day in March.
    if (Number.isNaN(milliseconds) || !new Date(day).toISOString().startsWith(day)) return undefined;
    return { 1: milliseconds / 1000, 2: nanosOf(digits) };
  },
  fromFields(fields) {
    const time = new Date(Number(fields[1]) * 1000);
    if (Number.isNaN(time.getTime())) return { seconds: fields[1], nanos: fields[2] };
    return time.toISOString().replace(".000", fractionOf(fields[2] as number));
  },
};

const duration: SpecialForm = {
  wanted: "a duration in seconds, such as 1.5s",
  toFields(value) {
    const [, sign, seconds, digits] = /^(-?)(\d+)(?:\.(\d{1,9}))?s$/.exec(String(value)) ?? [];
    return seconds === undefined ? undefined : { 1: sign + seconds, 2: `${sign}${nanosOf(digits)}` };
  },
  fromFields(fields) {
    const [seconds, nanos] = [Number(fields[1]), Number(fields[2])];
    return `${seconds < 0 || nanos < 0 ? "-" : ""}${Math.abs(seconds)}${fractionOf(nanos)}s`;
  },
};

const anyValue: SpecialForm = {
  wanted: "any JSON value",
  toFields(value) {
    if (value === null) return { 1: 0 };
    if (typeof value === "string") return { 3: value };
    if (typeof value === "boolean") return { 4: value };
    if (isMapping(value)) return { 5: value };
    return Array.isArray(value) ? { 6: value } : { 2: value };
  },
  fromFields: (fields) => fields[2] ?? fields[3] ?? fields[4] ?? fields[5] ?? fields[6] ?? null,
};

const fieldMask: SpecialForm = {
  wanted: "paths such as name,address.city",
  toFields(value) {
    if (typeof value !== "string")
      return isMapping(value) && "paths" in value ? { 1: (value as Mapping).paths } : undefined;
    return { 1: value.split(",").filter(Boolean).map(snakeCase) };
  },
  fromFields: (fields) => (fields[1] as string[]).join(","),
};

/** Struct, ListValue and the wrappers all stand for their one field. */
const wrapper: SpecialForm = {
  wanted: "its value",
  toFields: (value) => ({ 1: value }),
  fromFields: (fields) => fields[1],
};

function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export function specialFormOf({ fullName }: protobuf.Type): SpecialForm | undefined {
  const name = /^\.google\.protobuf\.(\w+)$/.exec(fullName)?.[1] ?? "";
  if (/^(Struct|(List|Double|Float|U?Int(32|64)|Bool|String|Bytes)Value)$/.test(name)) return wrapper;
  return new Map(
    Object.entries({ Timestamp: timestamp, Duration: duration, Value: anyValue, FieldMask: fieldMask }),
  ).get(name);
}

export const isAny = ({ fullName }: protobuf.Type): boolean => fullName === ".google.protobuf.Any";

/** The type that an Any's `@type` names, if it is among those that were loaded. */
export function packedType(any: protobuf.Type, url: string): protobuf.Type | undefined {
  const found = /[\w.]+$/.test(url) ? any.root.lookup(`.${/[\w.]+$/.exec(url)?.[0]}`) : null;
  return found && "fieldsArray" in found ? (found as protobuf.Type) : undefined;
}
