import { type HeaderList, parseJson } from "runsheet/kit";
import { declaredCharset } from "./charset.ts";
import { headerValue } from "./headers.ts";

const JSON_LINES_TYPE = /^[^;]*[/+.-](ndjson|jsonl|json-?lines|json-seq|ldjson|stream\+json)\s*(;|$)/i;
/** `json` as a word of the subtype: application/problem+json, application/x-amz-json-1.1. */
const JSON_TYPE = /^[^;]*[/+.-]json([+.-][^;]*)?\s*(;|$)/i;
const TEXT_TYPE = /^\s*text\/|^[^;]*(json|[/+-](xml|yaml|toml|javascript|graphql|urlencoded)\s*(;|$))/i;
/** Frameworks add a charset to these too. */
const BINARY_TYPE =
  /^\s*(image|audio|video|font)\/|^[^;]*[/+.-](pdf|g?zip|tar|wasm|protobuf|cbor|msgpack|openxml\w*\.[\w.]+)\s*(;|$)/i;
const NOT_TEXT = /[\0\ufffd\p{Cs}]/u;

/** Whether a body is bytes and not text. `text` is what `decodeText` made of it. */
export function isBinary(text: string, contentType: string | undefined): boolean {
  if (text === "") return false;
  if (contentType === undefined) return NOT_TEXT.test(text);
  if (TEXT_TYPE.test(contentType)) return false;
  return BINARY_TYPE.test(contentType) || declaredCharset(contentType) === undefined || NOT_TEXT.test(text);
}

/** The `body` of a result: parsed JSON, bytes or text. `invalid` is told when declared JSON cannot be parsed. */
export function parseBody(
  { body, text, headers }: { body: Buffer; text: string; headers: HeaderList },
  invalid?: (reason: string) => void,
): unknown {
  const type = headerValue(headers, "content-type");
  if (text !== "" && (type === undefined ? /^\s*[[{]/.test(text) : JSON_TYPE.test(type))) {
    try {
      return parseJson(text);
    } catch {
      // The parser's own message quotes a piece of the text, which could be a piece of a secret.
      if (type !== undefined && !isJsonLines(type)) {
        invalid?.(`the body is declared as ${type} but is not valid JSON, so "body" is its text`);
      }
    }
  }
  return isBinary(text, type) ? body : text;
}

/** Whether a media type is one JSON value after another: NDJSON, JSON Lines or a JSON sequence. */
export function isJsonLines(contentType: string | undefined): boolean {
  return contentType !== undefined && JSON_LINES_TYPE.test(contentType);
}
