import { isUtf8 } from "node:buffer";
import {
  type CheckContext,
  type Problem,
  parseJson,
  ScenarioMistake,
  type StepContext,
  stringifyJson,
  toText,
} from "runsheet/kit";
import { credentialsInText } from "#helpers";
import { jsonInText } from "../http/check.ts";
import type { Message } from "./inbox.ts";

export interface PayloadArgs {
  json?: unknown;
  text?: unknown;
  bytes?: unknown;
}

function payloadProblem(args: PayloadArgs): Problem | undefined {
  const [first, second] = ["json", "text", "bytes"].filter((key) => key in args);
  if (first === undefined) return { message: "there is nothing to send", hint: 'give "json", "text" or "bytes"' };
  if (second === undefined) return undefined;
  return {
    message: `"${first}" and "${second}" both give the message`,
    hint: "keep one",
    path: [second],
    target: "key",
  };
}

/** For an action's `check`: finds arguments that give no message, or two. */
export function checkPayload(args: PayloadArgs, context: CheckContext): void {
  const problem = context.isTemplated(Object.keys(args)) ? undefined : payloadProblem(args);
  if (problem) context.report(problem);
  const warning = context.isTemplated(args.json) ? undefined : jsonInText(args.json);
  if (warning) context.warn(warning);
}

function bytesOf(given: unknown): Buffer {
  if (given instanceof Uint8Array) return Buffer.from(given);
  if (Array.isArray(given) && given.every((each) => Number.isInteger(each) && each >= 0 && each <= 255)) {
    return Buffer.from(given);
  }
  const decoded = typeof given === "string" && Buffer.from(given, "base64");
  if (decoded && decoded.toString("base64") === given) return decoded;
  throw new ScenarioMistake('"bytes" must be bytes, a list of numbers from 0 to 255, or base64 text', {
    hint: 'to send text, use "text"',
    path: ["bytes"],
  });
}

/** What to send: text for `json` and `text`, and a buffer for `bytes`. Leaves it as the step's evidence. */
export function payloadOf(args: PayloadArgs, step: StepContext<unknown>): string | Buffer {
  const problem = payloadProblem(args);
  if (problem) throw new ScenarioMistake([problem]);
  if ("bytes" in args) return bytesOf(args.bytes);
  const text = "json" in args ? stringifyJson(args.json) : toText(args.text);
  step.secret(credentialsInText(text));
  step.detail("sent", text);
  return text;
}

/** The `body` and `text` of a message. Its body is parsed JSON, or else text, or else bytes that are not UTF-8. */
export function contentOf(payload: string | Buffer): Message {
  const text = payload.toString();
  if (typeof payload !== "string" && !isUtf8(payload)) return { body: payload, text };
  try {
    return { body: parseJson(text), text };
  } catch {
    return { body: text, text };
  }
}
