// `pm.expect(...)` and `pm.response.to...`. A chain throws on a value of the wrong kind even when it is negated.

import {
  bounded,
  equals,
  exactly,
  fieldOf,
  hasField,
  hasType,
  includes,
  isEmpty,
  isSequence,
  ordered,
  strictlyEquals,
} from "./comparisons.ts";
import { all, any, type Condition, checkOf, isDefined, isPresent, isTruthy, not } from "./conditions.ts";
import { isNumeric, timeOf } from "./dates.ts";
import { member } from "./expressions.ts";
import type { Machine } from "./machine.ts";
import { binary, isInstance } from "./operators.ts";
import { matches } from "./patterns.ts";
import { responseCall, responseProperty } from "./response-chains.ts";
import { fitsSchema, ignoredFormats } from "./schemas.ts";
import { invoke } from "./statements.ts";
import { named } from "./stored.ts";
import { type Chain, codeOf, constant, knownText, refuse, typeOf, UNDEFINED, type Value } from "./values.ts";

const WORDS = /^(to|be|been|is|that|which|and|has|have|with|at|of|same|but|does|still|also|a|an)$/;
const FLAGS = /^(not|deep|own|nested|any|all|ordered|length|lengthOf|includes?|contains?)$/;
const CONSTANTS = new Map<string, boolean | null | undefined>([
  ["true", true],
  ["false", false],
  ["null", null],
  ["undefined", undefined],
]);
const BOUNDS: [RegExp, string][] = [
  [/^(above|gt|greaterThan)$/, ">"],
  [/^(below|lt|lessThan)$/, "<"],
  [/^(least|gte|greaterThanOrEqual)$/, ">="],
  [/^(most|lte|lessThanOrEqual)$/, "<="],
];

function responseOf({ subject }: Chain): string | undefined {
  return subject.kind === "api" && subject.name === "pm.response" ? (subject.of ?? "response") : undefined;
}

function assert(machine: Machine, chain: Chain, condition: Condition, needs?: Condition): Chain {
  if (needs) machine.require(needs);
  machine.check(chain.flags.has("not") ? not(condition) : condition);
  return chain;
}

export function chainMember(machine: Machine, chain: Chain, name: string): Value {
  if (WORDS.test(name)) return chain;
  if (FLAGS.test(name))
    return {
      ...chain,
      flags: new Set([...chain.flags, name.replace(/^(include|contain).*/, "include").replace("Of", "")]),
    };
  const { subject } = chain;
  const response = responseOf(chain);
  if (response) {
    if (/^(status|header|body|jsonBody|jsonSchema)$/.test(name)) return chain;
    return assert(machine, chain, responseProperty(response, name) ?? refuse(`pm.response.to.be.${name}`));
  }
  if (CONSTANTS.has(name)) return assert(machine, chain, equals(subject, constant(CONSTANTS.get(name))));
  if (name === "ok") return assert(machine, chain, isTruthy(subject));
  if (name === "NaN") return assert(machine, chain, all(hasType(subject, "number"), not(isNumeric(subject))));
  if (name === "exist") return assert(machine, chain, isPresent(subject));
  if (name !== "empty") return /^(equals?|eql|property)$/.test(name) ? chain : refuse(`the assertion ${name}`);
  const hasSize = any(hasType(subject, "string"), hasType(subject, "array"), hasType(subject, "object"));
  const condition = chain.flags.has("not") ? not(isEmpty(subject)) : isEmpty(subject);
  return {
    ...assert(
      machine,
      { ...chain, flags: new Set() },
      condition,
      condition.check && !(subject.kind === "data" && subject.variable) ? undefined : hasSize,
    ),
    flags: chain.flags,
  };
}

export function nestedField(machine: Machine, holder: Value, path: string): Value {
  if (path.includes("\\")) refuse("an escape in a nested property");
  const keys = [...path.matchAll(/\[(\d+)\]|[^.[\]]+/g)].map(([key, index]) => constant(index ? Number(index) : key));
  let field = holder;
  for (const key of keys) field = member(machine, field.kind === "data" ? { ...field, orEmpty: true } : field, key);
  return field;
}

function include(machine: Machine, chain: Chain, part: Value): Chain {
  const { subject, flags } = chain;
  if (part.kind !== "object") {
    if (part.kind === "list" && !flags.has("deep")) refuse("two objects are compared by identity");
    return assert(
      machine,
      chain,
      includes(subject, part, flags.has("deep")),
      typeOf(subject) ? isPresent(subject) : isSequence(subject),
    );
  }
  if (subject.kind !== "data" || flags.has("not") || flags.has("nested") || part.entries.size === 0)
    return refuse("this use of include");
  const same = flags.has("deep") ? equals : strictlyEquals;
  const subset = all(...[...part.entries].map(([key, each]) => same(fieldOf(subject, key), each)));
  return assert(machine, chain, flags.has("deep") ? any(subset, includes(subject, part, true)) : subset);
}

function keys(machine: Machine, chain: Chain, args: readonly Value[]): Chain {
  const { subject, flags } = chain;
  const names = (args[0]?.kind === "list" ? args[0].items : args).map(knownText);
  if (names.length === 0) refuse("keys without a name");
  const present = names.map((name) => hasField(subject, name));
  if (flags.has("any")) return assert(machine, chain, any(...present), isPresent(subject));
  const count = {
    code: `${codeOf(subject)} is mapping and ${codeOf(subject)} | length == ${names.length}`,
    check: checkOf(subject, { $len: names.length }),
  };
  return assert(machine, chain, all(...present, ...(flags.has("include") ? [] : [count])), isPresent(subject));
}

function members(machine: Machine, chain: Chain, wanted: Value): Chain {
  const { subject, flags } = chain;
  const isScalars =
    wanted.kind === "list" && wanted.items.every((each) => each.kind !== "list" && each.kind !== "object");
  if (wanted.kind !== "list" || !(isScalars || flags.has("deep")) || (flags.has("ordered") && flags.has("include")))
    return refuse("this use of members");
  if (flags.has("include"))
    return assert(
      machine,
      chain,
      all(...wanted.items.map((each) => includes(subject, each, flags.has("deep")))),
      hasType(subject, "array"),
    );
  if (flags.has("ordered")) return assert(machine, chain, equals(subject, wanted), hasType(subject, "array"));
  machine.require(hasType(subject, "array"));
  const unordered = {
    check: checkOf(named(machine, subject, "members"), {
      $unordered: wanted.items.map(exactly),
    }),
  };
  return assert(machine, chain, unordered);
}

export function chainCall(machine: Machine, chain: Chain, name: string, args: readonly Value[]): Value {
  const response = responseOf(chain);
  // With a value, Postman asks that the header or the field be there, even after `not`.
  if (response && chain.flags.has("not") && args.length > 1 && /^(header|jsonBody)$/.test(name))
    refuse(`not.have.${name} with a value`);
  if (response) return assert(machine, chain, responseCall(machine, response, name, args));
  const { flags } = chain;
  const [first = UNDEFINED, second = UNDEFINED] = args;
  const isLength = /^length(Of)?$/.test(name);
  const operator = BOUNDS.find(([names]) => names.test(name))?.[1];
  const isMeasured = isLength || (flags.has("length") && (operator !== undefined || name === "within"));
  const subject = isMeasured ? member(machine, chain.subject, constant("length")) : chain.subject;
  const numbers = (...values: Value[]): Condition => all(...values.map((each) => hasType(each, "number")));
  const same = flags.has("deep") ? equals : strictlyEquals;
  if (operator && subject.kind === "date" && first.kind === "date")
    return assert(machine, chain, ordered(timeOf(subject), operator, timeOf(first)));
  if (operator) return assert(machine, chain, bounded(subject, operator, first), numbers(subject, first));
  if (isLength) {
    if (typeOf(first) !== "number") refuse("a length that may be text");
    return assert(machine, chain, equals(subject, first), flags.has("not") ? isSequence(chain.subject) : undefined);
  }
  if (/^(equals?|eq)$/.test(name)) return assert(machine, chain, same(subject, first));
  if (/^eqls?$/.test(name)) return assert(machine, chain, equals(subject, first));
  if (/^(include|contain)s?$/.test(name)) return include(machine, chain, first);
  if (/^match(es)?$/.test(name)) return assert(machine, chain, matches(subject, first));
  if (/^keys?$/.test(name)) return keys(machine, chain, args);
  if (name === "members") return members(machine, chain, first);
  if (name === "string") return assert(machine, chain, includes(subject, first), hasType(subject, "string"));
  if (name === "jsonSchema")
    return assert(machine, chain, fitsSchema(machine, subject, first, "ajv", ignoredFormats(args[1])));
  if (/^instance[oO]f$/.test(name)) return assert(machine, chain, isInstance(subject, first));
  if (/^satisf(y|ies)$/.test(name)) return assert(machine, chain, isTruthy(invoke(machine, first, [subject])));
  if (name === "closeTo" || name === "approximately") {
    const isWithin = (a: Value, b: Value): Condition => ordered(binary(machine, "-", a, b), "<=", second);
    return assert(
      machine,
      chain,
      all(isWithin(subject, first), isWithin(first, subject)),
      numbers(subject, first, second),
    );
  }
  if (name === "oneOf" && first.kind === "list" && !flags.has("include"))
    return assert(machine, chain, includes(first, subject, flags.has("deep")));
  if (name === "within")
    return assert(
      machine,
      chain,
      all(bounded(subject, ">=", first), bounded(subject, "<=", second)),
      numbers(subject, first, second),
    );
  if (name === "a" || name === "an") {
    const type = knownText(first).toLowerCase();
    if (type === "null" || type === "undefined")
      return assert(machine, chain, equals(subject, constant(CONSTANTS.get(type))));
    return assert(
      machine,
      chain,
      /^(string|number|boolean|array|object)$/.test(type)
        ? hasType(subject, type as "string")
        : refuse(`the type ${type}`),
    );
  }
  if (!/^(property|ownProperty|haveOwnProperty)$/.test(name)) return refuse(`the assertion ${name}`);
  const key = knownText(first);
  machine.require(isPresent(subject));
  const field = flags.has("nested") ? nestedField(machine, subject, key) : member(machine, subject, first);
  assert(
    machine,
    chain,
    args.length > 1 ? same(field, second) : flags.has("nested") ? isDefined(field) : hasField(subject, key),
  );
  return { ...chain, subject: field };
}
