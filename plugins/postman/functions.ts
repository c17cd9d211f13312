import { type PluginDefinition, type Random, ScenarioMistake, showValue } from "runsheet/kit";
import { dynamicValue, placeholder, schemaAsJudged } from "runsheet/kit/postman";

const OPERATORS = new Map<string, (a: number, b: number) => unknown>([
  // biome-ignore lint/suspicious/noDoubleEquals: the loose comparison is what is asked for
  ["==", (a, b) => a == b],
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

function loose(a: unknown, operator: string, b: unknown): unknown {
  const apply = OPERATORS.get(operator);
  if (apply) return apply(asInScript(a), asInScript(b));
  throw new ScenarioMistake(`loose has no operator ${showValue(operator)}`, {
    hint: `known: ${[...OPERATORS.keys()].join(" ")}`,
  });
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
  parse_int: (value: unknown) => Number.parseInt(String(value), 10),
  parse_float: (value: unknown) => Number.parseFloat(String(value)),
  tv4_schema: (schema: unknown) => (typeof schema === "object" && schema !== null ? schemaAsJudged(schema, "tv4") : {}),
};
