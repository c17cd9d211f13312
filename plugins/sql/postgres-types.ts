import type Pg from "pg";
import { readDecimal, readJson, readTimestamp } from "./connection.ts";

type Parser = (text: string) => unknown;

/** The numbers of `json` and `jsonb`. */
export const JSON_TYPES = [114, 3802];
const TEXT_ARRAY = 1009;

const asText: Parser = (text) => text;
const readFloat: Parser = (text) => (Number.isFinite(Number(text)) ? Number(text) : text);

/** Each type's number, that of its array, and how it is read. All other types are text. */
function knownTypes(pg: typeof Pg): [type: number, array: number, parse: Parser][] {
  return [
    [16, 1000, (text) => text === "t"],
    [17, 1001, pg.types.getTypeParser(17)],
    [20, 1016, readDecimal],
    [21, 1005, Number],
    [23, 1007, Number],
    [26, 1028, Number],
    [700, 1021, readFloat],
    [701, 1022, readFloat],
    [1700, 1231, readDecimal],
    [114, 199, readJson],
    [3802, 3807, readJson],
    [1114, 1115, readTimestamp],
    [1184, 1185, readTimestamp],
    // date, time, interval, uuid, inet, name, text, char and varchar
    [1082, 1182, asText],
    [1083, 1183, asText],
    [1186, 1187, asText],
    [2950, 2951, asText],
    [869, 1041, asText],
    [19, 1003, asText],
    [25, TEXT_ARRAY, asText],
    [1042, 1014, asText],
    [1043, 1015, asText],
  ];
}

/** Given to each client, since the driver's own table is shared with whatever else in the process uses it. */
export function typeParsers(pg: typeof Pg): Pg.CustomTypesConfig {
  const readArray: Parser = pg.types.getTypeParser(TEXT_ARRAY as number);
  const parsers = new Map<number, Parser>();
  for (const [type, array, parse] of knownTypes(pg)) {
    const readItem = (item: unknown): unknown => {
      if (Array.isArray(item)) return item.map(readItem);
      return item === null ? null : parse(item as string);
    };
    parsers.set(type, parse).set(array, (text) => readItem(readArray(text)));
  }
  return { getTypeParser: (type: number) => parsers.get(type) ?? asText } as Pg.CustomTypesConfig;
}
