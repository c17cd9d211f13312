import type protobuf from "protobufjs";
import type { Mapping } from "runsheet/kit";
import { exactInteger } from "#helpers";
import { isEnum, plainFields } from "./scalars.ts";
import { isAny, packedType, specialFormOf } from "./well-known.ts";

/** A message as data. Fields keep the names in the .proto, and one that was left at its default is there too. */
export function decode(type: protobuf.Type, bytes: Uint8Array): unknown {
  return messageOf(type, type.decode(bytes) as unknown as Mapping);
}

function messageOf(type: protobuf.Type, message: Mapping): unknown {
  const fields = plainFields(type).filter((field) => !field.partOf || Object.hasOwn(message, field.name));
  const special = specialFormOf(type);
  if (special)
    return special.fromFields(Object.fromEntries(fields.map((field) => [field.id, fieldOf(field, message)])));
  if (isAny(type)) return unpack(type, message);
  return Object.fromEntries(fields.map((field) => [field.name, fieldOf(field, message)]));
}

function unpack(type: protobuf.Type, message: Mapping): Mapping {
  const url = String(message[(type.fieldsById[1] as protobuf.Field).name]);
  const bytes = Buffer.from(message.value as Uint8Array);
  const packed = packedType(type, url);
  if (!packed) return { "@type": url, value: bytes.toString("base64") };
  const content = decode(packed, bytes);
  return { "@type": url, ...(specialFormOf(packed) ? { value: content } : (content as Mapping)) };
}

function fieldOf(field: protobuf.Field, message: Mapping): unknown {
  const value = message[field.name];
  if (field.repeated) return (value as unknown[]).map((item) => singleOf(field, item));
  if (!field.map) return singleOf(field, value);
  const { keyType } = field as unknown as protobuf.MapField;
  return Object.fromEntries(
    Object.entries(value as Mapping).map(([key, each]) => [keyOf(key, keyType), singleOf(field, each)]),
  );
}

/** The library gives a 64-bit key as its eight bytes. */
function keyOf(key: string, type: string): string {
  if (!type.endsWith("64") || key.length !== 8) return key;
  const bytes = Buffer.from(key, "latin1");
  return String(/^(uint|fixed)/.test(type) ? bytes.readBigUInt64LE() : bytes.readBigInt64LE());
}

function singleOf({ resolvedType, type }: protobuf.Field, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (isEnum(resolvedType)) return resolvedType.valuesById[value as number] ?? value;
  if (resolvedType) return messageOf(resolvedType, value as Mapping);
  if (type.endsWith("64")) return exactInteger(BigInt(String(value)));
  if (type === "bytes") return Buffer.from(value as Uint8Array).toString("base64");
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  return type === "float" ? shortestFloat(value as number) : value;
}

/** 0.1 as a 32-bit float would otherwise show as 0.10000000149011612. */
function shortestFloat(value: number): number {
  const candidates = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return candidates.find((each) => Math.fround(each) === value) ?? value;
}
