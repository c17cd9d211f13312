export const LABEL_KEYS = ["given", "when", "then", "and", "name"] as const;

/** Keys that give a step its body, as an action does, but that the interpreter runs itself. */
export const BODY_KEYS = ["use", "within", "do", "children"] as const;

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
  "while",
  "soft",
  "allow",
]);
