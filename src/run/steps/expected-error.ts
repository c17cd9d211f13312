import { showValue } from "../../base/json.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import type { Step } from "../../plan/types.ts";
import { aimed } from "../../source/places.ts";
import { hasTemplate } from "../../template/engine.ts";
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
export function warnOfWrongFailure({ expectError }: Step, error: Mapping, frame: Frame): void {
  const sign = signOfNeverRunning(error);
  if (!sign || !expectError) return;
  warnUnlessNamed(sign, `the expected error is only that it could not run: ${error.message}`, expectError.place, frame);
}

/** The same for a command's result under `check: false`, which `code: {$not: 0}` accepts. */
export function warnOfWrongExit(place: Place, result: unknown, frame: Frame): void {
  if (!isMapping(result) || !SHELL_COULD_NOT_RUN.includes(result.code) || typeof result.stderr !== "string") return;
  const message = `the command only failed because it could not run: ${result.stderr.trim().split("\n").at(-1)}`;
  warnUnlessNamed(String(result.code), message, place, frame);
}

function warnUnlessNamed(sign: string, message: string, place: Place, { session, trail }: Frame): void {
  const matcher = valueAt(place.document.data, place.path);
  const isNamed = showValue(matcher).includes(sign) || mentions(matcher, "message") || mentions(matcher, "stderr");
  if (isNamed || hasTemplate(matcher)) return;
  const warning = {
    rule: "loose-expected-error",
    message,
    hint: "mend that, and name the code or message that you expect",
  };
  session.suspicions.add({ warning, place: aimed(place, "key"), trail });
}
