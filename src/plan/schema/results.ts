import type { Mapping } from "../../base/types.ts";
import { isMapping, mapValues } from "../../base/values.ts";
import type { Registry } from "../../plugin/registry.ts";
import { BODY_KEYS } from "../../plugin/step-keys.ts";

/** Operators, and keys that are templates. */
const OTHER_KEYS = { "^\\$|\\{[{%]": {} };

/** The keys of a matcher for a result. Their values are matchers, so the result's own types are left out. */
function matcherKeys(result: unknown, isClosed: boolean): Mapping {
  if (!isMapping(result)) return {};
  const { description, properties, items, additionalProperties: others, patternProperties } = result;
  if (isMapping(items)) {
    const item = matcherKeys(items, isClosed);
    return { description, items: item, properties: { $each: item, $contains: item } };
  }
  const closing = isClosed && others === false && !patternProperties && (result.type ?? "object") === "object";
  return {
    description,
    properties: isMapping(properties) ? mapValues(properties, (each) => matcherKeys(each, isClosed)) : undefined,
    ...(isMapping(others) && { additionalProperties: matcherKeys(others, false) }),
    ...(closing && { additionalProperties: false, patternProperties: OTHER_KEYS }),
  };
}

/** Conditions on a step that give its `expect` the keys of its action's result. Adds what they refer to to `definitions`. */
export function resultConditions({ actions, namespaces }: Registry, definitions: Record<string, Mapping>): Mapping[] {
  const users = new Map<unknown, string[]>();
  for (const { name, definition } of actions.values())
    if (isMapping(definition.result)) users.set(definition.result, [...(users.get(definition.result) ?? []), name]);
  const expecting = (keys: Mapping): Mapping => ({ properties: { expect: keys } });
  const anyResult: Mapping = {};
  const conditions = [...users].map(([result, names]) => {
    const keys: Mapping = { ...matcherKeys(result, true), description: undefined };
    definitions[`result:${names[0]}`] = keys;
    const from = names[0]?.split(".")[0];
    for (const key of Object.keys((result as Mapping).properties ?? {}))
      anyResult[key] ??= { description: `In a result of ${from}.` };
    return {
      if: { type: "object", anyOf: names.flatMap(waysToWrite) },
      then: expecting({ $ref: `#/definitions/result:${names[0]}` }),
    };
  });
  // An editor cannot tell which action came before an expect that stands alone, so it offers the keys of them all.
  const bodies = [...actions.keys(), ...namespaces, ...BODY_KEYS];
  return [
    ...conditions,
    { if: { anyOf: bodies.map((name) => ({ required: [name] })) }, else: expecting({ properties: anyResult }) },
  ];
}

/** TOML reads `http.get` as a table in a table. */
function waysToWrite(action: string): Mapping[] {
  const [plugin = "", inner] = action.split(".");
  const nested = { required: [plugin], properties: { [plugin]: { type: "object", required: [inner] } } };
  return inner === undefined ? [{ required: [action] }] : [{ required: [action] }, nested];
}
