import type protobuf from "protobufjs";

/** How one scalar type is written by a scenario. `read` gives nothing for a value that does not fit. */
interface ScalarRule {
  wanted: string;
  read(value: unknown): unknown;
}

function integerRule(bits: number, isSigned: boolean): ScalarRule {
  const [least, most] = isSigned
    ? [-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n]
    : [0n, 2n ** BigInt(bits) - 1n];
  return {
    wanted: `a whole number from ${least} to ${most}`,
    read(value) {
      const isWhole =
        typeof value === "bigint" ||
        Number.isSafeInteger(value) ||
        (typeof value === "string" && /^-?\d+$/.test(value));
      const integer = isWhole ? BigInt(value as string) : undefined;
      if (integer === undefined || integer < least || integer > most) return undefined;
      return bits === 32 ? Number(integer) : String(integer);
    },
  };
}

function readFloat(value: unknown): number | undefined {
  if (typeof value === "number" || typeof value === "bigint") return Number(value);
  return typeof value === "string" && /^(NaN|-?Infinity|-?\d+(\.\d+)?([eE][+-]?\d+)?)$/.test(value)
    ? Number(value)
    : undefined;
}

/** The padding is required, so that most plain text is refused and not sent as other bytes. */
export function readBytes(value: unknown): Buffer | undefined {
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (typeof value !== "string") return undefined;
  const bytes = Buffer.from(value, "base64");
  return bytes.toString("base64") === value.replaceAll("-", "+").replaceAll("_", "/") ? bytes : undefined;
}

export function scalarRule(type: string): ScalarRule {
  if (type === "string") return { wanted: "text", read: (value) => (typeof value === "string" ? value : undefined) };
  if (type === "bool")
    return { wanted: "true or false", read: (value) => (typeof value === "boolean" ? value : undefined) };
  if (type === "bytes") return { wanted: "bytes or base64 text, as the base64 filter gives", read: readBytes };
  if (type === "float" || type === "double") return { wanted: "a number", read: readFloat };
  return integerRule(type.endsWith("64") ? 64 : 32, !/^(uint|fixed)/.test(type));
}

export function isEnum(type: protobuf.Type | protobuf.Enum | null): type is protobuf.Enum {
  return type !== null && "values" in type;
}

/** An extension's name starts with a dot, and has no place in a message's plain form. */
export function plainFields(type: protobuf.Type): protobuf.Field[] {
  return type.fieldsArray.filter(({ name }) => !name.startsWith("."));
}
