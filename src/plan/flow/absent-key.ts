import type { Problem } from "../../base/errors.ts";
import { didYouMean, nearest } from "../../base/suggest.ts";
import { formatPath } from "../../base/values.ts";
import { STEP_KEYS } from "../../plugin/step-keys.ts";
import { fieldOf, itemsOf, keysOf, type Shape, typesOf } from "./shape.ts";

/** What other tools call the parts of a result, in lower case and without `_`. */
const OTHER_NAMES: Readonly<Record<string, readonly string[]>> = {
  status: ["statuscode", "code", "statustext"],
  body: ["json", "data", "content", "payload"],
  duration_ms: ["time", "elapsed", "duration", "responsetime", "latency"],
  exit_code: ["code", "rc", "status", "returncode", "exitstatus"],
  stdout: ["output", "out"],
};
const KINDS: Readonly<Record<string, string>> = {
  integer: "a number",
  number: "a number",
  string: "text",
  boolean: "a boolean",
  array: "a list",
  object: "a mapping",
};

/** Such as "the result of http.get", or "status in the result of http.get". */
export function nameOf(shape: Shape): string {
  const names = shape.map((each) => {
    if (each.kind !== "declared") return "this value";
    const path = formatPath(each.path);
    return `${path && `${path.replace(/^\[0\]$/, "an item")} in `}the result of ${each.action.name}`;
  });
  return [...new Set(names)].join(" or ");
}

/** Such as "a number or null". */
export function kindOf(shape: Shape): string {
  const types = shape.flatMap((each) =>
    each.kind === "declared" ? typesOf(each) : each.kind === "list" ? "array" : "object",
  );
  return [...new Set(types.map((type) => KINDS[type as string] ?? type))].join(" or ");
}

/** For a key that nothing of this shape has. `spell` writes a path of keys as the user would have to, in their place. */
export function absentKey(shape: Shape, key: string, spell: (keys: string[]) => string): Problem {
  const keys = keysOf(shape);
  if (keys.length > 0)
    return { message: `${nameOf(shape)} has no key "${key}"`, hint: adviceOn(shape, keys, key, spell) };
  const subject = shape.every(({ kind }) => kind === "list") ? "the result of a for_each" : nameOf(shape);
  const isInItems = kindOf(shape) === "a list" && fieldOf(itemsOf(shape), key).length > 0;
  return {
    message: `${subject} is ${kindOf(shape)}, and has no key "${key}"`,
    hint: isInItems ? `for a key of its items, write ${spell(["0", key])}` : undefined,
  };
}

function adviceOn(shape: Shape, keys: string[], key: string, spell: (keys: string[]) => string): string | undefined {
  const plain = key.toLowerCase().replace(/[_-]/g, "");
  const meant =
    keys.find((each) => Object.hasOwn(OTHER_NAMES, each) && OTHER_NAMES[each]?.includes(plain)) ?? nearest(key, keys);
  const holder = ["body", "json", "data"].find(
    (each) => keys.includes(each) && fieldOf(fieldOf(shape, each), key).length > 0,
  );
  // A short word is near many others, as "next" is near "text".
  if (meant && holder && key.length <= 4 && !OTHER_NAMES[meant]?.includes(plain))
    return `did you mean "${meant}", or ${spell([holder, key])}?`;
  if (meant) return `did you mean "${meant}"?`;
  const parts = key.split(".");
  if (keys.includes(parts[0] as string)) return `a key is not a path: write ${spell(parts)}`;
  if (STEP_KEYS.has(key) && key !== "name" && /:/.test(spell([key])))
    return `"${key}" is a key of the step: line it up with expect`;
  if (holder) return `for a field of the ${holder}, write ${spell([holder, ...parts])}`;
  return didYouMean(key, keys) ?? `known: ${keys.join(", ")}`;
}
