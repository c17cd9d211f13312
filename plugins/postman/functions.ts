import { type PluginDefinition, type Random, ScenarioMistake, showValue } from "runsheet/kit";
import { dynamicValue, placeholder, schemaAsJudged } from "runsheet/kit/postman";
import { valueAt } from "#helpers";

const OPERATORS = new Map<string, (a: number, b: number) => unknown>([
  // biome-ignore lint/suspicious/noDoubleEquals: the loose comparison is what is asked for
  ["==", (a, b) => a == b],
  // biome-ignore lint/suspicious/noDoubleEquals: as above
  ["!=", (a, b) => a != b],
  ["!==", (a, b) => a !== b],
  ["<", (a, b) => a < b],
  ["<=", (a, b) => a <= b],
  [">", (a, b) => a > b],
  [">=", (a, b) => a >= b],
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["%", (a, b) => a % b],
]);

/** A script holds every number as a double. */
function asInScript(value: unknown): number {
  return (typeof value === "bigint" ? Number(value) : value) as number;
}

/** Not `String`, which a field named toString would break. */
function asText(value: unknown): string {
  if (Array.isArray(value)) return value.map((each) => asText(each ?? "")).join(",");
  return typeof value === "object" && value !== null ? "[object Object]" : String(value);
}

function loose(a: unknown, operator: string, b: unknown): unknown {
  const apply = OPERATORS.get(operator);
  if (apply) return apply(asInScript(a), asInScript(b));
  throw new ScenarioMistake(`loose has no operator ${showValue(operator)}`, {
    hint: `known: ${[...OPERATORS.keys()].join(" ")}`,
  });
}

/** The items whose field compares so with the value. An empty path stands for the item itself. */
function looseSelect(items: unknown, path: string, operator: string, value: unknown): unknown[] {
  if (!Array.isArray(items)) throw new ScenarioMistake(`loose_select takes a list, not ${showValue(items)}`);
  const keys = path === "" ? [] : String(path).split(".");
  return items.filter((item) => loose(valueAt(item, keys), operator, value));
}

function isJson(text: unknown): boolean {
  try {
    JSON.parse(typeof text === "object" && text !== null ? "" : String(text));
    return true;
  } catch {
    return false;
  }
}

function dynamic(this: { random?: Random } | undefined, name: string): string {
  const value = dynamicValue(name, this?.random ?? Math.random);
  if (value !== undefined) return value;
  throw new ScenarioMistake(`Postman has no dynamic variable ${showValue(name)}`, {
    hint: "write one such as '$randomEmail'",
  });
}

/** What a translated script needs where Runsheet's expressions are stricter than JavaScript's. */
export const FUNCTIONS: NonNullable<PluginDefinition["functions"]> = {
  placeholder,
  dynamic,
  loose,
  as_text: asText,
  parse_int: (value: unknown) => Number.parseInt(String(value), 10),
  parse_float: (value: unknown) => Number.parseFloat(String(value)),
  parse_date: (value: unknown) => new Date(asInScript(value)).getTime(),
  is_json: isJson,
  is_nan: (value: unknown) => Number.isNaN(Number(value)),
  local_zone: () => Intl.DateTimeFormat().resolvedOptions().timeZone,
  tv4_schema: (schema: unknown) => (typeof schema === "object" && schema !== null ? schemaAsJudged(schema, "tv4") : {}),
};

export const FILTERS: NonNullable<PluginDefinition["filters"]> = { loose_select: looseSelect };
