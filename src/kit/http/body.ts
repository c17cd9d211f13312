import { readFileSync } from "node:fs";
import { basename, extname } from "node:path";
import { type DataPath, displayPath, ScenarioMistake, stringifyJson } from "runsheet/kit";
import { asList, kindName } from "#helpers";
import { secondBody } from "./check.ts";
import { checkHeaderText } from "./headers.ts";
import type { BodyArgs, PartArgs } from "./types.ts";
import { encodeFields } from "./url.ts";

type Locate = (path: string) => string;

export interface Body {
  bytes: Buffer;
  type: string;
  /** Where the bytes came from. */
  file?: string;
  multipart?: { boundary: string; parts: Part[] };
}

export interface Part {
  name: string;
  bytes: Buffer;
  type?: string;
  filename?: string;
  file?: string;
}

const BINARY = "application/octet-stream";
const MEDIA_TYPES = new Map(
  Object.entries({
    ".csv": "text/csv",
    ".gif": "image/gif",
    ".gz": "application/gzip",
    ".html": "text/html",
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".webp": "image/webp",
    ".xml": "application/xml",
    ".yaml": "application/yaml",
    ".yml": "application/yaml",
    ".zip": "application/zip",
  }),
);

function typeOfFile(name: string): string {
  return MEDIA_TYPES.get(extname(name).toLowerCase()) ?? BINARY;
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

function rawBody(value: unknown, path: DataPath): Body {
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value), type: BINARY };
  if (typeof value !== "object") return { bytes: Buffer.from(String(value)), type: "text/plain; charset=utf-8" };
  throw new ScenarioMistake(`"body" takes text or bytes, not ${kindName(value)}`, {
    hint: 'to send it as JSON, write "json" in place of "body"',
    path,
  });
}

/** The body that the arguments give, if any. `path` leads to them. */
export function encodeBody(args: BodyArgs, locate: Locate, path: DataPath = []): Body | undefined {
  const problem = secondBody(args);
  if (problem) throw new ScenarioMistake([problem]).under(path);
  if ("json" in args) return { bytes: Buffer.from(stringifyJson(args.json)), type: "application/json" };
  if ("body" in args) return rawBody(args.body, [...path, "body"]);
  if (args.form) return { bytes: Buffer.from(encodeFields(args.form)), type: "application/x-www-form-urlencoded" };
  if (args.multipart) return multipartBody(args.multipart, locate);
  if (args.file === undefined) return undefined;
  const file = locate(args.file);
  return { bytes: readUserFile(file, [...path, "file"]), type: typeOfFile(file), file };
}

function encodePart(name: string, args: PartArgs, locate: Locate, path: DataPath): Part {
  const content = encodeBody(args, locate, path);
  if (!content) throw new ScenarioMistake(`the part "${name}" is empty`, { hint: "give file, body or json", path });
  if (args.type) checkHeaderText(args.type, "the type", [...path, "type"]);
  const filename = args.filename ?? (content.file && basename(content.file));
  const suggested = filename && !("json" in args) ? typeOfFile(filename) : BINARY;
  const type = args.type ?? (suggested === BINARY ? content.type : suggested);
  return { name, bytes: content.bytes, type, filename, file: content.file };
}

/** As browsers write names, so that none can end its quotes or its line. */
function quoted(text: string): string {
  return `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
}

function multipartBody(fields: NonNullable<BodyArgs["multipart"]>, locate: Locate): Body {
  const parts = Object.entries(fields).flatMap(([name, given]) =>
    asList(given ?? undefined).map((each, index): Part => {
      if (typeof each !== "object") return { name, bytes: Buffer.from(String(each)) };
      return encodePart(name, each, locate, Array.isArray(given) ? ["multipart", name, index] : ["multipart", name]);
    }),
  );
  let boundary = "runsheet-boundary";
  for (let count = 1; parts.some(({ bytes }) => bytes.includes(boundary)); count++) {
    boundary = `runsheet-${count}-boundary`;
  }
  const chunks = parts.flatMap(({ name, filename, type, bytes }) => {
    const names = `name=${quoted(name)}${filename === undefined ? "" : `; filename=${quoted(filename)}`}`;
    const head = `--${boundary}\r\nContent-Disposition: form-data; ${names}\r\n${type ? `Content-Type: ${type}\r\n` : ""}`;
    return [Buffer.from(`${head}\r\n`), bytes, Buffer.from("\r\n")];
  });
  const bytes = Buffer.concat([...chunks, Buffer.from(`--${boundary}--\r\n`)]);
  return { bytes, type: `multipart/form-data; boundary=${boundary}`, multipart: { boundary, parts } };
}
