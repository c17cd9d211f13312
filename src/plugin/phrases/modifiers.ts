import type { Problem } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping } from "../../base/types.ts";
import { kindName } from "../../base/values.ts";
import type { ModifierKind, PhraseScript } from "./types.ts";

/** What is wrong with the `with` of a block or phrase. Values for which `isUnknown` holds are passed over. */
export function modifierProblems(
  { modifiers }: PhraseScript,
  given: Mapping,
  isUnknown: (value: unknown) => boolean = () => false,
): Problem[] {
  return Object.entries(given).flatMap(([name, value]): Problem | Problem[] => {
    const kind = modifiers.get(name);
    if (!kind) {
      return {
        message: `unknown modifier "${name}"`,
        hint: didYouMean(name, modifiers.keys()) ?? "this takes none",
        path: [name],
        target: "key",
      };
    }
    const fault = isUnknown(value) ? undefined : faultOf(kind, value);
    return fault ? { message: `${name}: ${fault}`, path: [name] } : [];
  });
}

function faultOf(kind: ModifierKind, value: unknown): string | undefined {
  if (kind === "any") return undefined;
  if (kind === "quoted") return typeof value === "string" ? undefined : `must be text, got ${kindName(value)}`;
  const isScalar = typeof value !== "object";
  if (kind === "unquoted") return isScalar ? undefined : `must be text, a number or a boolean, got ${kindName(value)}`;
  return isScalar && kind.includes(String(value))
    ? undefined
    : `must be one of ${kind.join(", ")}, got ${showValue(value)}`;
}
