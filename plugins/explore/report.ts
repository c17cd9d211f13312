import { type StepContext, showValue } from "runsheet/kit";
import { valueAt } from "#helpers";
import { differences, fieldName } from "./draft.ts";
import type { Explorer } from "./explorer.ts";

const LONGEST_QUOTE = 160;
const MOST_REFUSALS = 3;

export type Redact = (text: string) => string;

export function quoted(text: string, redact: Redact): string {
  const line = redact(text).replace(/\s+/g, " ").trim();
  return line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line;
}

/** Why an operation never gave a 2xx. */
export function whyUntested({ firstRefusal: reply }: Explorer, wasCutShort: boolean, redact: Redact): string {
  if (!reply && wasCutShort) return "the budget ran out first";
  if (!reply) return "no valid request could be made, or none without harm to data that was there before";
  const { status, text, draft } = reply;
  const guessed = Object.keys(draft.values.path ?? {}).filter(
    (name) => !draft.slots.some(({ path }) => path[0] === "path" && path[1] === name),
  );
  const answer = `${status || "no response"} ${quoted(text, redact)}`.trim();
  if (status === 401 && draft.operation.security.length === 0 && draft.values.body !== undefined)
    return `${answer}; if it needs a real login, set values in [plugins.explore]`;
  if (status === 401)
    return `${answer}; log in with auth in [plugins.http], or for each case with use in [plugins.explore]`;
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
