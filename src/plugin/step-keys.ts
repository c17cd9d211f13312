import type { Registry } from "./registry.ts";

export const LABEL_KEYS = ["given", "when", "then", "and", "name"] as const;

/** Keys that give a step its body, as an action does, but that the interpreter runs itself. */
export const BODY_KEYS = ["use", "within", "do", "children"] as const;

/** A plugin could have had one of these names before it became a step key, and keeps it. */
export const NEWER_STEP_KEYS: readonly string[] = ["while", "soft", "allow"];

/** Every key of a step that is not a plugin's action. */
export const STEP_KEYS: ReadonlySet<string> = new Set([
  ...LABEL_KEYS,
  ...BODY_KEYS,
  "as",
  "expect",
  "expect_error",
  "catch",
  "ensure",
  "defer",
  "defer_global",
  "skip",
  "skip_if",
  "only",
  "for_each",
  "timeout",
  "steps",
  "with",
  ...NEWER_STEP_KEYS,
]);

export function isStepKey(key: string, { actions, namespaces }: Registry): boolean {
  return STEP_KEYS.has(key) && !actions.has(key) && !namespaces.has(key);
}
