import { showValue } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { valueAt } from "../../base/values.ts";
import type { Step } from "../../plan/types.ts";
import { aimed } from "../../source/places.ts";
import type { Frame } from "../frame.ts";
import { mentions } from "../warnings.ts";

const NEVER_RAN = ["COMMAND_NOT_FOUND", "COMMAND_NOT_STARTED"];
/** What a shell exits with for a program that it cannot run, and for one that it cannot find. */
const SHELL_COULD_NOT_RUN: unknown[] = [126, 127];

/** What tells an error apart that says the thing under test never ran, or nothing for any other error. */
function signOfNeverRunning({ name, code, exit_code: exitCode }: Mapping): string | undefined {
  if (NEVER_RAN.includes(code as string)) return code as string;
  if (code === "COMMAND_FAILED" && SHELL_COULD_NOT_RUN.includes(exitCode)) return String(exitCode);
  return name === "ReferenceError" ? name : undefined;
}

/** A misspelt program fails too, and so satisfies an `expect_error` that does not say which failure it means. */
export function warnOfWrongFailure({ expectError }: Step, error: Mapping, { session, trail }: Frame): void {
  const sign = signOfNeverRunning(error);
  if (!sign || !expectError) return;
  const { place } = expectError;
  const matcher = valueAt(place.document.data, place.path);
  if (showValue(matcher).includes(sign) || mentions(matcher, "message") || mentions(matcher, "stderr")) return;
  const warning = {
    rule: "loose-expected-error",
    message: `the expected error is only that it could not run: ${error.message}`,
    hint: "mend that, and name the code or message that you expect",
  };
  session.suspicions.add({ warning, place: aimed(place, "key"), trail });
}
