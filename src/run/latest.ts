import { ScenarioMistake } from "../base/errors.ts";
import type { Body, Step } from "../plan/types.ts";
import type { Trace } from "./trace.ts";

/** What a step gave. */
export interface Result {
  value: unknown;
  /** The actions whose details explain the value. */
  evidence: readonly Trace[];
}

/** What became of the last action, which is what an `expect` or `as` with no action of its own means. */
export type Latest =
  | { state: "none" }
  | { state: "ready"; result: Result }
  /** It ran though it had a `skip_if`, so it stands in for the next actions that theirs skip. */
  | { state: "chosen"; result: Result }
  | { state: "skipped" | "failed"; older: Result | undefined };

export const NOTHING_YET: Latest = { state: "none" };

export function ready(result: Result): Latest {
  return { state: "ready", result };
}

/** The result of the last action, if it gave one. */
export function currentResult(latest: Latest | undefined): Result | undefined {
  return latest && "result" in latest ? latest.result : undefined;
}

/** The last result that any action gave. Never for a check. */
export function anyResult(latest: Latest | undefined): Result | undefined {
  return latest && "older" in latest ? latest.older : currentResult(latest);
}

export function givesResult(body: Body): boolean {
  if (body.kind === "group") return body.steps.some((step) => givesResult(step.body));
  return body.kind === "action" ? !body.action.definition.returnsNothing : body.kind !== "none";
}

export function afterSkipping({ body, skip }: Step, latest: Latest): Latest {
  const isAlternative = latest.state === "chosen" && skip.every(({ expression }) => expression);
  return isAlternative || !givesResult(body) ? latest : { state: "skipped", older: anyResult(latest) };
}

export function noResult(latest: Latest | undefined): ScenarioMistake {
  const hints = {
    skipped: "the last action was skipped; give this the same skip_if, or put it on the action itself",
    failed: "the last action failed; check the variable of its catch instead",
  };
  return new ScenarioMistake("there is no result to work on", {
    hint: latest && "older" in latest ? hints[latest.state] : "no action has given one",
  });
}
