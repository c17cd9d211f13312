import { isUtf8 } from "node:buffer";
import type { HeaderList, Mapping } from "runsheet/kit";
import { setKey } from "#helpers";
import { essenceOf, isJsonType } from "./media-types.ts";
import { outlineOf } from "./model.ts";
import { decodedForm, type Field, formPairs, readField, SEPARATORS } from "./read-parameter.ts";
import type { ApiMedia } from "./types.ts";

export interface FormReading {
  value: Mapping;
  /** The fields whose values could not be read, and why. */
  unread: Map<string, string>;
}

interface FormPart {
  name: string;
  /** A file's bytes are one character each, so that its length is its size. */
  text: string;
  mediaType?: string;
}

function partsOf(body: Buffer, contentType: string): FormPart[] | undefined {
  const boundary = /boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(contentType)?.slice(1).join("");
  const chunks = `\n${body.toString("latin1")}`.split(`\n--${boundary}`);
  if (boundary === undefined || chunks.length < 2) return undefined;
  return chunks.slice(1).flatMap((chunk) => {
    const gap = /\r?\n\r?\n/.exec(chunk);
    if (!gap || chunk.startsWith("--")) return [];
    const head = Buffer.from(chunk.slice(0, gap.index), "latin1").toString();
    const name = /;\s*name=(?:"([^"]*)"|([^\s;]*))/i.exec(head)?.slice(1).join("");
    const bytes = Buffer.from(chunk.slice(gap.index + gap[0].length, chunk.endsWith("\r") ? -1 : undefined), "latin1");
    const mediaType = /^content-type:(.*)$/im.exec(head)?.[1]?.trim();
    const isFile = /;\s*filename\*?=/i.test(head) && !isJsonType(mediaType ?? "");
    return name === undefined
      ? []
      : [{ name, text: bytes.toString(isFile || !isUtf8(bytes) ? "latin1" : "utf8"), mediaType }];
  });
}

function readFields(
  pairs: HeaderList,
  media: ApiMedia,
  decode: Field["decode"],
  types: Map<string, string | undefined>,
): FormReading {
  const { model, encoding } = media;
  const form = outlineOf(model);
  const declared = form.names;
  const reading: FormReading = { value: {}, unread: new Map() };
  const left = new Set(pairs.map(([name]) => name));
  const isTaken = (key: string): boolean => declared.includes(key) || declared.includes(key.replace(/\[.*/s, ""));
  for (const name of new Set([...declared, ...left])) {
    if (!declared.includes(name) && !left.has(name)) continue;
    const { style, explode, contentType } = (Object.hasOwn(encoding, name) && encoding[name]) || {};
    const outline = form.below(name);
    const isStyled = style !== undefined || explode !== undefined;
    const sentAs = essenceOf(types.get(name) ?? contentType ?? "text/plain");
    // With no style, an object is JSON under its own name, and is not spread over others.
    const own = isStyled ? pairs : pairs.filter(([key]) => key === name);
    const field: Field = {
      name,
      style: style ?? "form",
      explode: explode ?? (style ?? "form") === "form",
      outline,
      model,
      decode,
      isTaken,
    };
    const isJson =
      isJsonType(sentAs) && !isStyled && !outline.isBinary && outline.types.every((type) => type !== "array");
    const asJson = isJson ? readField({ ...field, mediaType: sentAs }, own) : undefined;
    const found =
      asJson && !asJson.malformed && model?.fits(asJson.value, outline.schema) ? asJson : readField(field, own);
    if (!found) continue;
    setKey(reading.value, name, found.value);
    for (const used of found.names) left.delete(used);
    const isStructured = outline.allows("object") || outline.below(0).allows("object");
    if (!Object.hasOwn(SEPARATORS, field.style)) reading.unread.set(name, `the style ${style}`);
    else if (isStructured && !/json|^text\/plain$|octet-stream$/.test(sentAs)) reading.unread.set(name, sentAs);
  }
  return reading;
}

export function readUrlEncoded(body: Buffer, media: ApiMedia): FormReading {
  return readFields(formPairs(body.toString()), media, decodedForm, new Map());
}

/** Nothing when the body is not multipart at all. */
export function readMultipart(body: Buffer, contentType: string, media: ApiMedia): FormReading | undefined {
  const parts = partsOf(body, contentType);
  if (!parts) return undefined;
  const types = new Map(parts.map(({ name, mediaType }) => [name, mediaType]));
  return readFields(
    parts.map(({ name, text }) => [name, text]),
    media,
    (text) => text,
    types,
  );
}
