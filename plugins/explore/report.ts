import { type StepContext, showValue } from "runsheet/kit";
import { valueAt } from "#helpers";
import { differences, fieldName } from "./draft.ts";
import type { Explorer } from "./explorer.ts";

const LONGEST_QUOTE = 160;
const MOST_REFUSALS = 3;
const NO_BUDGET = "the budget ran out first";
const LOG_IN = "log in with auth in [plugins.http], or for each case with use in [plugins.explore]";

export type Redact = (text: string) => string;

export function quoted(text: string, redact: Redact): string {
  const line = redact(text).replace(/\s+/g, " ").trim();
  return line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line;
}

/** How the exploring of one operation ended. */
export interface Outcome {
  /** Why it never gave a 2xx, or nothing if it did. */
  why?: string;
  /** Of its first refusal. */
  status?: number;
  isSecured?: boolean;
}

/** Why a run reached too little to pass. One open operation, such as a health check, must not make it green. */
export function whyEmpty(outcomes: Outcome[]): string | undefined {
  const untested = outcomes.filter(({ why }) => why);
  if (untested.length === outcomes.length) return "no operation gave a 2xx, so nothing was really explored";
  const isMost = (some: Outcome[]): boolean => some.length > outcomes.length / 2;
  const starved = untested.filter(({ why }) => why === NO_BUDGET);
  if (isMost(starved))
    return `the budget ran out before ${starved.length} of ${outcomes.length} operations were tried; raise --max-time or --max-requests`;
  const turnedAway = untested.filter(({ status }) => status === 401 || status === 403);
  const secured = outcomes.filter(({ isSecured }) => isSecured);
  // Many documents do not say which operations are secured.
  const isLockedOut =
    secured.length > 0
      ? secured.every(({ why }) => why) && secured.some((each) => turnedAway.includes(each))
      : isMost(turnedAway);
  return isLockedOut ? `the operations that need a login refused it, so they were not explored; ${LOG_IN}` : undefined;
}

/** Why an operation never gave a 2xx. */
export function whyUntested({ firstRefusal: reply }: Explorer, wasCutShort: boolean, redact: Redact): string {
  if (!reply && wasCutShort) return NO_BUDGET;
  if (!reply) return "no valid request could be made, or none without harm to data that was there before";
  const { status, text, draft } = reply;
  const guessed = Object.keys(draft.values.path ?? {}).filter(
    (name) => !draft.slots.some(({ path }) => path[0] === "path" && path[1] === name),
  );
  const answer = `${status || "no response"} ${quoted(text, redact)}`.trim();
  if (status === 401 && draft.operation.security.length === 0 && draft.values.body !== undefined)
    return `${answer}; if it needs a real login, set values in [plugins.explore]`;
  if (status === 401) return `${answer}; ${LOG_IN}`;
  if (status === 403) return `${answer}; the account may not do this`;
  return guessed.length > 0 ? `${answer}; no operation gave a value for {${guessed.join("}, {")}}` : answer;
}

/** One warning, with the plainest few of the valid requests that were refused. */
export function warnOfRefusals({ refused }: Explorer, step: StepContext<unknown>, redact: Redact): void {
  const byField = new Map<string, string>();
  for (const { reply, base } of refused) {
    const [path, ...others] = differences(reply.draft, base);
    if (!path || others.length > 0 || byField.has(fieldName(path))) continue;
    const value = quoted(showValue(valueAt(reply.draft.values, path)), redact);
    byField.set(fieldName(path), `${fieldName(path)} = ${value} gave ${reply.status}`);
  }
  if (byField.size === 0) return;
  const more = byField.size > MOST_REFUSALS ? `; and ${byField.size - MOST_REFUSALS} more fields` : "";
  step.warn({
    rule: "valid-refused",
    message: `valid input was refused: ${[...byField.values()].slice(0, MOST_REFUSALS).join("; ")}${more}`,
    hint: "if the service is right, put its rule in the document",
  });
}
