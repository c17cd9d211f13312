import { ScenarioMistake, type Warning } from "../base/errors.ts";
import { showValue, toText } from "../base/json.ts";
import { exactInteger, isMapping, kindName } from "../base/values.ts";
import { isNumeric, type Numeric } from "./compare.ts";
import { type Reading, readForOrder, readsAs, textsOf } from "./headers.ts";
import { compareToBound, suspectComparison } from "./order.ts";

const ON_NUMBERS: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "//": (a, b) => Math.floor(a / b),
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
};

const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint | undefined> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (a % b === 0n ? a / b : undefined),
  "//": (a, b) => a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n),
  "%": (a, b) => a % b,
  "**": (a, b) => (b >= 0n && BigInt(a.toString().length) * b < 1000n ? a ** b : undefined),
};

function isInteger(value: Numeric): boolean {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

function described(value: unknown): string {
  return typeof value === "object" ? kindName(value) : `${kindName(value)} (${showValue(value)})`;
}

export function calculate(operator: string, a: unknown, b: unknown): unknown {
  if (operator === "~") return toText(a) + toText(b);
  if (operator === "+" && typeof a === "string" && typeof b === "string") return a + b;
  if (operator === "+" && Array.isArray(a) && Array.isArray(b)) return [...a, ...b];
  if (!isNumeric(a) || !isNumeric(b)) {
    throw new ScenarioMistake(`"${operator}" cannot take ${described(a)} and ${described(b)}`, {
      hint: "join text with ~, or make a number of it with | int or | float",
    });
  }
  if (Number(b) === 0 && ["/", "//", "%"].includes(operator)) throw new ScenarioMistake("division by zero");
  const exact = isInteger(a) && isInteger(b) ? ON_INTEGERS[operator]?.(BigInt(a), BigInt(b)) : undefined;
  const result = exact === undefined ? ON_NUMBERS[operator]?.(Number(a), Number(b)) : exactInteger(exact);
  if (typeof result === "bigint" || Number.isFinite(result)) return result;
  throw new ScenarioMistake(`${a} ${operator} ${b} gives no finite number`);
}

/** The mistake of ordering two values that have no order between them. */
export function unordered(a: unknown, b: unknown): ScenarioMistake {
  const texts = [a, b].filter((side) => typeof side === "string").length;
  const isMixed = texts === 1 && [a, b].some(isNumeric);
  const hint = isMixed ? "make a number of the text with | int or | float" : undefined;
  return new ScenarioMistake(`cannot order ${described(a)} against ${described(b)}`, {
    hint: texts === 2 ? "only one of them is a timestamp" : hint,
  });
}

/** An unset environment variable arrives as `undefined`, and equals nothing. */
function areEqual(a: Reading, b: Reading): boolean {
  return b.lines && !a.lines ? readsAs(b, a.value) : readsAs(a, b.value);
}

export type Warn = (warning: Warning | undefined) => void;

export function compare(operator: string, left: Reading, right: Reading, warn: Warn): boolean {
  if (operator.startsWith("=")) return areEqual(left, right);
  if (operator.startsWith("!")) return !areEqual(left, right);
  const [a, b] = readForOrder(left, right);
  const sign = compareToBound(a, b);
  if (sign === undefined) throw unordered(a, b);
  warn(suspectComparison(a, b));
  return sign === 0 ? operator.endsWith("=") : sign < 0 === operator.startsWith("<");
}

export function contains(container: Reading, sought: Reading): boolean {
  const [whole, part] = [container.value, sought.value];
  if (container.lines && typeof part === "string") return textsOf(container).some((text) => text.includes(part));
  if (Array.isArray(whole)) return whole.some((item) => readsAs(sought, item));
  if (part === undefined) return false;
  if (typeof whole === "string" && typeof part === "string") return whole.includes(part);
  if (isMapping(whole) && typeof part !== "object") return Object.hasOwn(whole, String(part));
  throw new ScenarioMistake(`cannot look for ${described(part)} in ${kindName(whole)}`);
}

const NEVER_INHERITED = ["constructor", "prototype", "__proto__"];

/** A field of a value, or nothing. What a class's getters give counts; what every object inherits does not. */
export function fieldOf(target: unknown, key: unknown): unknown {
  if (typeof target === "string" || Array.isArray(target) || target instanceof Uint8Array) {
    if (key === "length") return typeof target === "string" ? [...target].length : target.length;
    const index = typeof key === "string" && /^\d+$/.test(key) ? Number(key) : key;
    return Number.isInteger(index)
      ? (typeof target === "string" ? [...target] : target).at(index as number)
      : undefined;
  }
  if (typeof target !== "object" || target === null || typeof key === "object") return undefined;
  const name = String(key);
  const holder = target as Record<string, unknown>;
  if (Object.hasOwn(target, name)) return holder[name];
  if (target instanceof Map && target.has(key)) return target.get(key);
  return NEVER_INHERITED.includes(name) || typeof holder[name] === "function" ? undefined : holder[name];
}

/** The keys of a path such as `user.name`. A key that really holds a dot comes first. */
export function keysOfPath(holder: unknown, path: unknown): string[] {
  const text = String(path);
  return isMapping(holder) && Object.hasOwn(holder, text) ? [text] : text.replace(/(?!^)\[(\d+)\]/g, ".$1").split(".");
}
