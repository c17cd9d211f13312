// What to say of a matcher that is written as another tool would have it.
import { didYouMean, nearest } from "../../base/suggest.ts";

/** By other tools' names, in lower case and without `$` or `_`. */
const OTHER_NAMES: readonly [names: string, operator: string][] = [
  ["ne neq notequal notequals", "$not"],
  ["le", "$lte"],
  ["ge", "$gte"],
  ["equal equals", "$eq"],
  ["oneof enum", "$in"],
  ["match matches pattern", "$regex"],
  ["length size count", "$len"],
  ["includes include elemmatch some", "$contains"],
  ["every", "$each"],
  ["or", "$any_of"],
  ["and", "$all_of"],
  ["approx", "$close_to"],
];
/** Those that take more than one operator here. The nearest name would often mean the opposite. */
const LONGER: readonly [names: string, spelling: string][] = [
  ["nin notin", "{$not: {$in: [...]}}"],
  ["notcontains", "{$not: {$contains: ...}}"],
  ["notempty", "{$empty: false}"],
  ["notexists", "{$exists: false}"],
  ["notnull", "{$not: null}"],
  ["min max between range", "{$gte: ..., $lte: ...}"],
];
const PATH_LIKE = /^[\p{L}_][\p{L}\p{N}_-]*(\.[\p{L}_][\p{L}\p{N}_-]*|\.\d+|\[\d+\])+$/u;

const plain = (name: string): string => name.replace(/[$_]/g, "").toLowerCase();

function lookUp(table: typeof OTHER_NAMES, key: string): string | undefined {
  return table.find(([names]) => names.split(" ").includes(plain(key)))?.[1];
}

/** The one of the `known` operators that a key without `$` stands for. */
export function operatorMeant(key: string, known: readonly string[]): string | undefined {
  return known.find((name) => plain(name) === plain(key)) ?? lookUp(OTHER_NAMES, key);
}

function spellingOf(key: string, known: readonly string[]): string | undefined {
  const operator = operatorMeant(key, known);
  return operator ? `{${operator}: ...}` : lookUp(LONGER, key);
}

/** For `{lt: 400}`, when it meets a value that has no fields. */
export function operatorHint(keys: readonly string[], known: readonly string[]): string | undefined {
  const spelling = keys.map((key) => spellingOf(key, known)).find(Boolean);
  return spelling && `an operator starts with $: write ${spelling}`;
}

/** The matcher for `2xx`, `/^20/` or `< 400`, where a number is checked. */
export function numberSpelling(text: string): string | undefined {
  const [, digits] = /^(?:\/\^?)?([1-5]\d?)(?:[xX*?.]{1,2}\$?\/?|\/)$/.exec(text) ?? [];
  if (digits) return `{ $gte: ${digits.padEnd(3, "0")}, $lte: ${digits.padEnd(3, "9")} }`;
  const [, sign, bound] = /^([<>]=?|!=) *(-?[\d.]+)$/.exec(text) ?? [];
  const operator = { "<": "$lt", "<=": "$lte", ">": "$gt", ">=": "$gte", "!=": "$not" }[sign as string];
  return operator && `{ ${operator}: ${bound} }`;
}

export function unknownOperatorHint(name: string, known: readonly string[]): string | undefined {
  if (/^\$[.[]/.test(name))
    return `a key is not a JSONPath: write ${nestedSpelling(name.slice(2)) ?? "one mapping in another"}, or use | jsonpath`;
  const spelling = spellingOf(name, []);
  if (spelling) return `write ${spelling}`;
  return nearest(name, known) ? didYouMean(name, known) : `for a key that is really named so, write $${name}`;
}

/** `{user: {name: ...}}` for a key that reads like the path `user.name`. */
export function nestedSpelling(key: string): string | undefined {
  if (!PATH_LIKE.test(key)) return undefined;
  return (key.match(/[^.[\]]+/g) as string[]).reduceRight((inner, each) => `{${each}: ${inner}}`, "...");
}
