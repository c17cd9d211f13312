import { type CheckContext, isMapping, type Mapping, type Problem, ScenarioMistake } from "runsheet/kit";
import { headerList } from "./headers.ts";
import type { Fields } from "./types.ts";

export const BODY_KEYS = ["json", "form", "multipart", "body", "file"] as const;

/** A message has one body, so a second key that gives one is a mistake. */
export function secondBody(args: object): Problem | undefined {
  const [first, second] = BODY_KEYS.filter((key) => key in args);
  if (second === undefined) return undefined;
  return { message: `"${first}" and "${second}" both give the body`, hint: "keep one", path: [second], target: "key" };
}

/** Finds before the run what would be refused in the headers that hold no template. */
export function checkSettings(args: Mapping, context: CheckContext): void {
  if (!isMapping(args.headers)) return;
  for (const [name, value] of Object.entries(args.headers)) {
    if (context.isTemplated(name)) continue;
    try {
      headerList({ [name]: context.isTemplated(value) ? "" : value } as Fields);
    } catch (error) {
      if (!ScenarioMistake.is(error)) throw error;
      for (const problem of error.problems) context.report(problem);
    }
  }
}

export function checkRequest(args: Mapping, context: CheckContext): void {
  const problem = secondBody(args);
  if (problem) context.report(problem);
  checkSettings(args, context);
}
