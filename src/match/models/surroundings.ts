import type { Mapping } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import { mendHabits } from "./habits.ts";
import type { References, Target } from "./references.ts";

/** What a schema's meaning depends on, besides its own text: the way by which it was reached. */
export interface Surroundings {
  /** Before 2019, as in OpenAPI 3.0, whatever stood beside `$ref` meant nothing. */
  isOld: boolean;
  /** The outermost schema with each `$dynamicAnchor`. `$recursiveAnchor` has the empty name. */
  anchors: ReadonlyMap<string, Target>;
  /** The same for surroundings that are. */
  key: string;
}

/** Authors put these beside a `$ref` and mean them, whatever their draft says. */
const MEANT_BESIDE_REFERENCE = ["$ref", "nullable", "readOnly", "writeOnly"];

/** Nothing when the file does not say. */
export function isOldDialect(root: unknown): boolean | undefined {
  if (!isMapping(root)) return undefined;
  const version = root.openapi ?? root.swagger;
  if (typeof version === "string" || typeof version === "number") return /^(3\.0|3$|2)/.test(String(version));
  return typeof root.$schema === "string" ? /draft-0\d/.test(root.$schema) : undefined;
}

export function enter(outer: Surroundings, { resource, path }: Target, references: References): Surroundings {
  const isOld = isOldDialect(resource.root) ?? (resource.foreign && outer.isOld);
  const declared = [...references.scopesOf(resource).around(path).dynamicAnchors];
  if (valueAt(resource.root, [...path, "$recursiveAnchor"]) === true) declared.push(["", path]);
  const added = declared.filter(([name]) => !outer.anchors.has(name));
  if (added.length === 0 && isOld === outer.isOld) return outer;
  const anchors = new Map([...outer.anchors, ...added.map(([name, at]) => [name, { resource, path: at }] as const)]);
  const places = [...anchors].map(
    ([name, at]) => `${name} ${at.resource.file} ${at.resource.home?.document.line} ${at.path.join("/")}`,
  );
  return { isOld, anchors, key: [isOld, ...places.sort()].join("\0") };
}

/** A copy of a schema with only the keywords that count where it stands. */
export function meaning(written: Mapping, { isOld }: Surroundings, isForeign: boolean): Mapping {
  const meant = { ...written };
  if (isOld && meant["x-nullable"] === true) meant.nullable = true;
  if (isOld && meant.$ref !== undefined) {
    for (const keyword of Object.keys(meant)) if (!MEANT_BESIDE_REFERENCE.includes(keyword)) delete meant[keyword];
  }
  if (!isForeign) return meant;
  // A file's definitions count only once something refers to them.
  for (const keyword of ["$defs", "definitions", "description", "summary"]) delete meant[keyword];
  return mendHabits(meant);
}

/** Where a `$ref`, `$dynamicRef` or `$recursiveRef` leads. Throws as `References.find` does. */
export function targetOf(
  keyword: string,
  reference: string,
  from: Target,
  { anchors }: Surroundings,
  references: References,
): Target {
  const target = references.find(reference, from);
  const keywordAt = (name: string): unknown => valueAt(target.resource.root, [...target.path, name]);
  if (keyword === "$recursiveRef") {
    // In an OpenAPI document, `#` would be the document, which is no schema.
    const isDynamic = keywordAt("$recursiveAnchor") === true || keywordAt("openapi") !== undefined;
    return (isDynamic && anchors.get("")) || target;
  }
  const name = reference.split("#")[1];
  const isDynamic = keyword === "$dynamicRef" && name !== undefined && keywordAt("$dynamicAnchor") === name;
  return (isDynamic && anchors.get(name)) || target;
}
