import type protobuf from "protobufjs";
import { type DataPath, didYouMean, isMapping, type Mapping, ScenarioMistake, showValue } from "runsheet/kit";
import { setKey } from "#helpers";
import { isEnum, plainFields, scalarRule } from "./scalars.ts";
import { isAny, packedType, specialFormOf } from "./well-known.ts";

function misfit(wanted: string, value: unknown, path: DataPath): ScenarioMistake {
  const name = path.findLast((key) => typeof key === "string");
  return new ScenarioMistake(`"${name}" must be ${wanted}, and is ${showValue(value)}`, { path });
}

function camelCase(name: string): string {
  return name.replace(/_+(.)/g, (_all, letter: string) => letter.toUpperCase());
}

/** Turns a scenario's data into a message. The library alone would drop an unknown field and bend a wrong value. */
export class Encoder {
  readonly #isUnknown: (value: unknown) => boolean;

  /** Values that `isUnknown` marks are left out, for a check before the run. */
  constructor(isUnknown: (value: unknown) => boolean = () => false) {
    this.#isUnknown = isUnknown;
  }

  encode(type: protobuf.Type, value: unknown, path: DataPath): Buffer {
    return Buffer.from(type.encode(type.fromObject(this.#message(type, value, path))).finish());
  }

  #message(type: protobuf.Type, value: unknown, path: DataPath): Mapping {
    if (this.#isUnknown(value)) return {};
    const special = specialFormOf(type);
    if (special) {
      const fields = special.toFields(value);
      if (!fields) throw misfit(special.wanted, value, path);
      return Object.fromEntries(
        Object.entries(fields).map(([number, each]) => {
          const field = type.fieldsById[Number(number)] as protobuf.Field;
          return [field.name, this.#field(field, each, path)];
        }),
      );
    }
    if (!isMapping(value)) throw misfit(`a mapping of the fields of ${type.fullName.slice(1)}`, value, path);
    return isAny(type) ? this.#any(type, value, path) : this.#fields(type, value, path);
  }

  #fields(type: protobuf.Type, value: Mapping, path: DataPath): Mapping {
    const fields = plainFields(type);
    // A field may be named `constructor`.
    const message: Mapping = Object.create(null);
    const given = new Map<unknown, string>();
    for (const [key, each] of Object.entries(value)) {
      if (this.#isUnknown(key)) continue;
      const place = { path: [...path, key], target: "key" } as const;
      const field =
        fields.find(({ name }) => name === key) ??
        fields.find(({ name, options }) => (options?.json_name ?? camelCase(name)) === key);
      if (!field) {
        const hint = didYouMean(
          key,
          fields.map(({ name }) => name),
        );
        throw new ScenarioMistake(`${type.fullName.slice(1)} has no field "${key}"`, { hint, ...place });
      }
      const isUnset =
        each === null &&
        (field.repeated || field.map || field.resolve().resolvedType?.fullName !== ".google.protobuf.Value");
      if (isUnset || this.#isUnknown(each)) continue;
      const rival = given.get(field.partOf ?? field);
      if (rival !== undefined)
        throw new ScenarioMistake(`only one of "${rival}" and "${key}" can be set`, { hint: "keep one", ...place });
      given.set(field.partOf ?? field, key);
      message[field.name] = this.#field(field, each, place.path);
    }
    return message;
  }

  #field(field: protobuf.Field, value: unknown, path: DataPath): unknown {
    field.resolve();
    if (field.repeated) {
      if (!Array.isArray(value)) throw misfit("a list", value, path);
      return value.flatMap((item, index) =>
        this.#isUnknown(item) ? [] : [this.#single(field, item, [...path, index])],
      );
    }
    if (!field.map) return this.#single(field, value, path);
    if (!isMapping(value)) throw misfit("a mapping", value, path);
    const { keyType } = field as unknown as protobuf.MapField;
    const { read, wanted } = scalarRule(keyType);
    const entries: Mapping = {};
    for (const [written, each] of Object.entries(value)) {
      if (this.#isUnknown(written) || this.#isUnknown(each)) continue;
      const key = read(keyType === "bool" && /^(true|false)$/.test(written) ? written === "true" : written);
      if (key === undefined) {
        throw new ScenarioMistake(`a key of "${field.name}" must be ${wanted}`, {
          path: [...path, written],
          target: "key",
        });
      }
      // The library would take the text "false" for true.
      setKey(entries, key === false ? "" : String(key), this.#single(field, each, [...path, written]));
    }
    return entries;
  }

  #single({ resolvedType, type }: protobuf.Field, value: unknown, path: DataPath): unknown {
    if (isEnum(resolvedType)) {
      const { values, fullName } = resolvedType;
      if (typeof value === "number" && value === (value | 0)) return value;
      if (typeof value === "string" && Object.hasOwn(values, value)) return values[value];
      const hint = didYouMean(String(value), Object.keys(values));
      throw new ScenarioMistake(`${fullName.slice(1)} has no value ${showValue(value)}`, { hint, path });
    }
    if (resolvedType) return this.#message(resolvedType, value, path);
    const { read, wanted } = scalarRule(type);
    const scalar = read(value);
    if (scalar === undefined) throw misfit(wanted, value, path);
    return scalar;
  }

  #any(type: protobuf.Type, { "@type": url, ...rest }: Mapping, path: DataPath): Mapping {
    if (this.#isUnknown(url)) return {};
    const packed = packedType(type, String(url));
    if (!packed) {
      throw new ScenarioMistake('an Any needs "@type" to name a message type that is loaded', {
        hint: 'write "@type": type.googleapis.com/package.Message',
        path,
      });
    }
    const bytes = specialFormOf(packed)
      ? this.encode(packed, rest.value, [...path, "value"])
      : this.encode(packed, rest, path);
    return { [(type.fieldsById[1] as protobuf.Field).name]: url, value: bytes };
  }
}
