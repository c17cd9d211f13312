import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { type DataPath, displayPath, type Problem, ScenarioMistake } from "runsheet/kit";
import { asList, keysAsWritten, kindName } from "#helpers";
import { mediaTypeOf } from "../../base/media-types.ts";
import { encodeText } from "./charset.ts";
import { checkHeaderText, pairsOf } from "./headers.ts";
import { jsonAsWritten } from "./json-body.ts";
import type { BodyArgs, PartArgs } from "./types.ts";
import { encodeFields } from "./url.ts";

type Locate = (path: string) => string;

/** A body, ready to be sent. */
export interface Body {
  bytes: Buffer;
  /** The Content-Type that suits it. */
  type: string;
  /** What the bytes encode, if they were made from text. */
  text?: string;
  /** Where the bytes came from. */
  file?: string;
  multipart?: { boundary: string; parts: Part[] };
}

/** One part of a multipart body. */
export interface Part {
  name: string;
  bytes: Buffer;
  type?: string;
  filename?: string;
  file?: string;
}

const BINARY = "application/octet-stream";
const BODY_KEYS = ["json", "form", "multipart", "body", "file"] as const;

/** A message has one body, so a second key that gives one is a mistake. */
export function secondBody(args: object): Problem | undefined {
  const [first, second] = BODY_KEYS.filter((key) => key in args);
  if (second === undefined) return undefined;
  return { message: `"${first}" and "${second}" both give the body`, hint: "keep one", path: [second], target: "key" };
}

function typeOfFile(name: string): string {
  const type = mediaTypeOf(name) ?? BINARY;
  // The library has not caught up with RFC 9512.
  return type === "text/yaml" ? "application/yaml" : type;
}

export function readUserFile(file: string, path: DataPath): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const shown = displayPath(file);
    const message = code === "ENOENT" ? `there is no file ${shown}` : `cannot read ${shown} (${code})`;
    throw new ScenarioMistake(message, { hint: "a path is relative to the file that holds it", path });
  }
}

function under<Result>(path: DataPath, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw ScenarioMistake.is(error) ? error.under(path) : error;
  }
}

function textBody(key: string, text: string, type: string, declaredType: string | undefined): Body {
  return { bytes: under([key], () => encodeText(text, declaredType)), type, text };
}

function rawBody(value: unknown, declaredType: string | undefined): Body {
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value), type: BINARY };
  if (typeof value !== "object") return textBody("body", String(value), "text/plain; charset=utf-8", declaredType);
  throw new ScenarioMistake(`"body" takes text or bytes, not ${kindName(value)}`, {
    hint: 'to send it as JSON, write "json" in place of "body"',
    path: ["body"],
  });
}

/**
 * The body that the arguments give, if any. `locate` makes a path absolute. `declaredType` is the Content-Type that
 * will go with it, if the user gave one: its charset and its boundary are kept to.
 */
export function encodeBody(args: BodyArgs, locate: Locate, declaredType?: string): Body | undefined {
  const problem = secondBody(args);
  if (problem) throw new ScenarioMistake([problem]);
  if ("json" in args) return textBody("json", jsonAsWritten(args, "json", []), "application/json", declaredType);
  if ("body" in args) return rawBody(args.body, declaredType);
  const { form, multipart } = args;
  if (form) {
    const text = under(["form"], () => encodeFields(pairsOf(form), declaredType));
    return { bytes: Buffer.from(text), type: "application/x-www-form-urlencoded", text };
  }
  if (multipart) return multipartBody(multipart, locate, declaredType);
  if (args.file === undefined) return undefined;
  const file = locate(args.file);
  return { bytes: readUserFile(file, ["file"]), type: typeOfFile(file), file };
}

function encodePart(name: string, args: PartArgs, locate: Locate): Part {
  const content = encodeBody(args, locate, args.type);
  if (!content) throw new ScenarioMistake(`the part "${name}" is empty`, { hint: "give file, body or json" });
  if (args.type) checkHeaderText(args.type, "the type", ["type"]);
  const filename = args.filename ?? (content.file && basename(content.file));
  const suggested = filename && !("json" in args) ? typeOfFile(filename) : BINARY;
  const type = args.type ?? (suggested === BINARY ? content.type : suggested);
  return { name, bytes: content.bytes, type, filename, file: content.file };
}

/** As browsers write names, so that none can end its quotes or its line. */
function quoted(text: string): string {
  return `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
}

/** The boundary that a Content-Type names. */
export function boundaryOf(contentType: string | undefined): string | undefined {
  const found = /;\s*boundary\s*=\s*(?:"([^"]+)"|([^\s;"]+))/i.exec(contentType ?? "");
  return found?.[1] ?? found?.[2];
}

function chooseBoundary(parts: readonly Part[], declared: string | undefined): string {
  if (declared !== undefined) {
    const clash = parts.find(({ bytes }) => bytes.includes(`\n--${declared}`) || bytes.indexOf(`--${declared}`) === 0);
    if (!clash) return declared;
    throw new ScenarioMistake(`the part "${clash.name}" holds the boundary "${declared}", which would end it early`, {
      hint: "leave the boundary out of Content-Type, and a safe one is chosen",
      path: ["multipart", clash.name],
    });
  }
  let boundary = "runsheet-boundary";
  for (let count = 1; parts.some(({ bytes }) => bytes.includes(boundary)); count++) {
    boundary = `runsheet-${count}-boundary`;
  }
  return boundary;
}

function multipartBody(fields: NonNullable<BodyArgs["multipart"]>, locate: Locate, declaredType?: string): Body {
  const parts = keysAsWritten(fields).flatMap((name) => {
    const given = fields[name];
    return asList(given ?? undefined).map((each, index) =>
      under(["multipart", name, ...(Array.isArray(given) ? [index] : [])], (): Part => {
        if (typeof each === "object") return encodePart(name, each, locate);
        return { name, bytes: encodeText(String(each), declaredType) };
      }),
    );
  });
  const boundary = chooseBoundary(parts, boundaryOf(declaredType));
  const chunks = parts.flatMap(({ name, filename, type, bytes }) => {
    const names = `name=${quoted(name)}${filename === undefined ? "" : `; filename=${quoted(filename)}`}`;
    const head = `--${boundary}\r\nContent-Disposition: form-data; ${names}\r\n${type ? `Content-Type: ${type}\r\n` : ""}`;
    return [Buffer.from(`${head}\r\n`), bytes, Buffer.from("\r\n")];
  });
  const bytes = Buffer.concat([...chunks, Buffer.from(`--${boundary}--\r\n`)]);
  return { bytes, type: `multipart/form-data; boundary=${boundary}`, multipart: { boundary, parts } };
}
