import type { ErrorObject } from "ajv";
import { counted } from "../../base/counted.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean, nearest } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { asList, kindName } from "../../base/values.ts";
import type { SchemaProblem } from "../types.ts";

export const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  integer: "an integer",
  boolean: "a boolean",
  null: "null",
  array: "a list",
  object: "a mapping",
};

const BOUNDS: Record<string, string> = { ">=": "at least", "<=": "at most", ">": "greater than", "<": "less than" };
const COUNTED: Record<string, string> = { Length: "character", Items: "item", Properties: "key" };

export function either(words: readonly string[]): string {
  const unique = [...new Set(words)];
  return unique.length > 1 ? `${unique.slice(0, -1).join(", ")} or ${unique.at(-1)}` : unique.join("");
}

/** A scalar as it is, and anything else by its kind. */
export function brief(value: unknown): string {
  return typeof value === "object" && value !== null ? kindName(value) : showValue(value);
}

/** What an error of `type`, `const` or `enum` would have accepted. */
export function accepted({ keyword, schema, parentSchema }: ErrorObject): string[] {
  if (keyword === "type" && parentSchema?.pattern && parentSchema.title) return [parentSchema.title];
  if (keyword === "type") return asList(schema as string).map((type) => TYPE_NAMES[type] ?? type);
  return (keyword === "const" ? [schema] : (schema as unknown[])).map(showValue);
}

const MOST_CHOICES = 20;

export function choiceOf(words: readonly string[]): string {
  const choices = [...new Set(words)];
  if (choices.length === 0) return "one of an empty enum";
  if (choices.length <= MOST_CHOICES) return either(choices);
  return `one of ${choices.length} values, such as ${either(choices.slice(0, 3))}`;
}

type Wording = Omit<SchemaProblem, "path" | "keyword"> & { key?: string };

/** One of ajv's errors in plain words. `key` leads one step further than the error's own path. */
export function wordError(error: ErrorObject): Wording {
  const { keyword, params, data, schema } = error;
  const parent = (error.parentSchema ?? {}) as Mapping;
  const [, side, measure = ""] = /^(min|max)(Length|Items|Properties)$/.exec(keyword) ?? [];
  if (side) {
    const size = typeof data === "string" ? [...data].length : Object.keys(data as object).length;
    return {
      message: `must have at ${side === "min" ? "least" : "most"} ${counted(params.limit, COUNTED[measure] as string)}, has ${size}`,
    };
  }
  if (params.comparison) return { message: `must be ${BOUNDS[params.comparison]} ${params.limit}, is ${data}` };
  if (parent.format === "duration" && !params.isOfModel && (keyword === "format" || keyword === "type")) {
    return { message: `${brief(data)} is not a duration`, fix: "write a number and a unit: 500ms, 5s or 2m" };
  }
  switch (keyword) {
    case "type":
    case "const":
    case "enum": {
      const near = keyword === "enum" && typeof data === "string" && nearest(data, (schema as unknown[]).map(String));
      const wantsText = asList(parent.type).includes("string") && typeof data !== "object" && !parent.pattern;
      const hint = near ? `did you mean "${near}"?` : undefined;
      return {
        message: `must be ${choiceOf(accepted(error))}, is ${brief(data)}`,
        hint,
        ...(wantsText && keyword === "type" && { fix: "to make it text, quote it" }),
      };
    }
    case "required":
      return { message: `missing key "${params.missingProperty}"`, missing: params.missingProperty };
    case "dependentRequired":
    case "dependencies":
      return { message: `missing key "${params.missingProperty}", which "${params.property}" needs` };
    case "additionalProperties":
    case "unevaluatedProperties": {
      const key = params.additionalProperty ?? params.unevaluatedProperty;
      return {
        message: `unknown key "${key}"`,
        fix: didYouMean(key, Object.keys(parent.properties ?? {})),
        key,
        target: "key",
      };
    }
    case "pattern":
      return {
        message: `must ${parent.title ? `be ${parent.title}` : `match /${params.pattern}/`}, is ${showValue(data)}`,
      };
    case "format":
      return { message: `must be a valid ${params.format}, is ${showValue(data)}` };
    case "multipleOf":
      return { message: `must be a multiple of ${params.multipleOf}, is ${data}` };
    case "uniqueItems":
      return { message: `must not repeat an item, but has ${showValue((data as unknown[])[params.i])} twice` };
    case "items":
    case "unevaluatedItems":
      return { message: `must have at most ${counted(params.limit, "item")}, has ${(data as unknown[]).length}` };
    case "contains": {
      const most = parent.maxContains === undefined ? "" : ` and at most ${parent.maxContains}`;
      return { message: `must hold at least ${parent.minContains ?? 1}${most} of the items that "contains" describes` };
    }
    case "not":
      // The value is likely a secret, so it is not shown.
      if (parent.writeOnly && schema === true) return { message: "is writeOnly, so a response must not hold it" };
      return { message: `must not be ${brief(data)}` };
    case "false schema":
      return { message: "is not allowed here" };
    default:
      return { message: error.message ?? `breaks "${keyword}"` };
  }
}
