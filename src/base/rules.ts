/** The rules of Runsheet's own warnings, each with what it warns of. Plugins may have more. */
export const RULES: Readonly<Record<string, string>> = {
  "no-checks": "A scenario that checks nothing, or a case in which no check ran",
  "unchecked-status": "A response of 400 or more that nothing checks; in cleanup, of 500 or more",
  "empty-matcher": "`{}` as a matcher, which any mapping fits",
  "dotted-key": "A key such as `user.password` in a negative check, which is one key and not a path",
  "unknown-name": "`is not defined` on a variable that nothing defines",
  "unknown-key": "A negative check of a key that is nearly one that the data has",
  "field-of-text": "A field asked of text or bytes, which have none",
  "loose-expected-error": "An `expect_error` that the wrong failure satisfies",
  "shell-ignores-failure": "A shell script that goes on after a command fails",
  "number-as-text": "Text that is wholly a number, ordered as text",
  "json-in-text": "`json` given text that is itself JSON",
};
