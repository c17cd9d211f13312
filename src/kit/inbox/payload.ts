import { isUtf8 } from "node:buffer";
import { type Problem, parseJson, ScenarioMistake, stringifyJson, toText } from "runsheet/kit";
import type { Message } from "./inbox.ts";

export interface PayloadArgs {
  json?: unknown;
  text?: unknown;
  bytes?: unknown;
}

/** Finds arguments that give no message, or two. */
export function payloadProblem(args: PayloadArgs): Problem | undefined {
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

/** What to send: text for `json` and `text`, and a buffer for `bytes`. */
export function payloadOf(args: PayloadArgs): string | Buffer {
  const problem = payloadProblem(args);
  if (problem) throw new ScenarioMistake([problem]);
  if ("json" in args) return stringifyJson(args.json);
  return "text" in args ? toText(args.text) : bytesOf(args.bytes);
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
