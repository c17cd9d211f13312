import { loadLibrary } from "#helpers";
import { essenceOf, FORM, isJsonType, MULTIPART, mediaFor } from "./media-types.ts";
import { outlineOf } from "./model.ts";
import { readMultipart, readUrlEncoded } from "./read-form.ts";
import type { ApiMedia, ApiModel } from "./types.ts";
import { readJson, typed } from "./typing.ts";
import { Verdict } from "./verdict.ts";

export interface SentBody {
  contentType: string | undefined;
  bytes: Buffer;
  /** In its declared charset, if that is known already. */
  text?: string;
}

const UNTYPED = "application/octet-stream";
/** A schema may describe the data in these, which are not read. */
const UNREAD =
  /xml$|[ct]sv$|separated-values$|proto(buf)?$|grpc|msgpack$|cbor$|bson$|avro|toml$|ndjson$|json-?(l|lines|seq)$|event-stream$|^multipart\//;

function judgeYaml(text: string, model: ApiModel, verdict: Verdict): void {
  let values: unknown[];
  try {
    values = loadLibrary<typeof import("yaml")>("yaml")
      .parseAllDocuments(text, { logLevel: "silent" })
      .map((document) => {
        if (document.errors.length > 0) throw document.errors[0];
        return document.toJS();
      });
  } catch {
    verdict.add("body", ["body"], "body is not valid YAML");
    return;
  }
  if (values.length > 1) verdict.leaveUnchecked("body of several YAML documents");
  else verdict.validate("body", ["body"], model, values[0] ?? null);
}

function judgeForm({ contentType = "", bytes }: SentBody, media: ApiMedia, model: ApiModel, verdict: Verdict): void {
  const form =
    essenceOf(contentType) === FORM ? readUrlEncoded(bytes, media) : readMultipart(bytes, contentType, media);
  if (!form) {
    verdict.add("body", ["body"], `body is not valid ${MULTIPART}`);
    return;
  }
  for (const reason of form.unread.values()) verdict.leaveUnchecked(`form field in ${reason}`);
  verdict.validate("body", ["body"], model, form.value, ({ path }) => !form.unread.has(path[0] as string));
}

function judgeAs(media: ApiMedia, body: SentBody, verdict: Verdict): Verdict {
  const { model } = media;
  const type = essenceOf(body.contentType ?? UNTYPED);
  const outline = outlineOf(model);
  const textOf = (): string => body.text ?? body.bytes.toString().replace(/^\ufeff/, "");
  const validate = (value: unknown): void => verdict.validate("body", ["body"], model, value);
  const isText = outline.allows("string") && !outline.allows("object") && !outline.allows("array");
  const isRange = media.mediaType.includes("*");
  if (isText && outline.isBinary) validate(body.bytes.toString("latin1"));
  else if (isJsonType(type)) {
    const json = readJson(textOf());
    if (json) validate(json.value);
    else verdict.add("body", ["body"], "body is not valid JSON");
  } else if (!model) return verdict;
  else if (isText || outline.types.length === 0) {
    const isReadable = /^text\/|xml$|yaml$|charset=/i.test(type + body.contentType) || type === FORM;
    validate(isReadable ? textOf() : body.bytes.toString("latin1"));
  } else if (type === FORM || type === MULTIPART) judgeForm(body, media, model, verdict);
  else if (/[/+-]ya?ml$/.test(type)) judgeYaml(textOf(), model, verdict);
  else if (UNREAD.test(type)) verdict.leaveUnchecked(`body in ${type}`);
  else {
    const json = /^\s*[[{]/.test(textOf()) ? readJson(textOf()) : undefined;
    if (json) validate(json.value);
    // Under a range, an error page in place of the data is what the contract is there to notice.
    else if (isRange || type === "text/plain")
      validate(outline.allows("array") ? textOf() : typed(textOf(), outline, model));
    else verdict.leaveUnchecked(`body in ${type}`);
  }
  return verdict;
}

export function judgeBody(content: readonly ApiMedia[], body: SentBody, verdict: Verdict): void {
  const candidates = mediaFor(content, body.contentType ?? UNTYPED);
  const verdicts = candidates.map((media) => judgeAs(media, body, new Verdict(verdict.direction)));
  const [best] = verdicts.sort((a, b) => a.violations.length - b.violations.length);
  if (best) {
    verdict.take(best);
    return;
  }
  const essence = essenceOf(body.contentType ?? UNTYPED);
  const types = content.map(({ mediaType }) => mediaType);
  const sent = types.some((type) => essenceOf(type) === essence) ? body.contentType : essence;
  verdict.add(
    "media-type",
    ["header", "content-type"],
    `body is ${sent}, and the contract has ${types.join(", ") || "none"}`,
  );
}

/** No bytes are not JSON, but they are empty text, and in some types an empty list or message. */
export function mayBeEmpty(content: readonly ApiMedia[], contentType: string | undefined): boolean {
  const declared = contentType === undefined ? [] : mediaFor(content, contentType);
  return (declared.length > 0 ? declared : content).some(({ mediaType, model }) => {
    if (!model) return !isJsonType(mediaType);
    if (outlineOf(model).isBinary) return model.fits("");
    if (isJsonType(mediaType)) return false;
    const nothings = /xml$/.test(essenceOf(mediaType)) ? [""] : mediaType.includes("*") ? ["", {}] : ["", {}, []];
    return nothings.some((nothing) => model.fits(nothing));
  });
}
