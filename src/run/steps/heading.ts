// What is settled before a step begins: whether it runs, and its label.
import { toText } from "../../base/json.ts";
import type { Condition, Step } from "../../plan/types.ts";
import { type Frame, fill, holds } from "../frame.ts";
import type { Trace } from "../trace.ts";

export function isSkipped(conditions: readonly Condition[], frame: Frame, trace: Trace): boolean {
  const met = conditions.find(({ expression }) => !expression || holds(expression, frame));
  if (met) markSkipped(trace, met.reason, frame);
  return met !== undefined;
}

export function markSkipped(trace: Trace, reason: string, { session }: Frame): void {
  trace.notes.push(reason);
  trace.end("skipped");
  session.hasSkipped = true;
}

export function labelOf({ labelTemplate }: Step, frame: Frame): string | undefined {
  return labelTemplate && labelTemplate.keyword + fill(labelTemplate, frame, toText);
}
