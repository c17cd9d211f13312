import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type HeaderList, InvalidInput, isMapping, type Position, type SourceDocument } from "runsheet/kit";
import { type HarEntry, type HarParam, headerValue, multipartParams } from "runsheet/kit/http";
import { asList, valueAt } from "#helpers";

/** One request of a recording, with its answer. */
export interface RecordedEntry {
  method: string;
  url: string;
  headers: HeaderList;
  body?: string;
  parts?: HarParam[];
  status: number;
  responseHeaders: HeaderList;
  responseText: string;
  locate(): Position;
}

const STATIC_FILE = /\.(m?js|css|map|png|jpe?g|gif|svg|ico|webp|avif|woff2?|[ot]tf|eot|mp[34]|webm|wasm|webmanifest)$/i;
const STATIC_TYPE = /^(image|font|audio|video)\/|^text\/css|(java|ecma)script|font/;

function pairs(list: unknown): HeaderList {
  return asList(list)
    .filter(isMapping)
    .map(({ name, value }) => [String(name ?? "").trim(), String(value ?? "")]);
}

/** Assets, preflights, sockets, requests that got no answer, and tries that were repeated. */
function isLeftOut({ request, response, _resourceType: kind = "", _runsheet: own }: HarEntry): boolean {
  if (!/^https?:/i.test(request.url) || !(Number(response?.status) >= 200) || own?.retried) return true;
  if (request.method === "OPTIONS" && headerValue(pairs(request.headers), "access-control-request-method")) return true;
  if (own || /^(xhr|fetch)$/i.test(kind ?? "")) return false;
  if (kind && !/^(document|ping|other)$/i.test(kind)) return true;
  return (
    request.method === "GET" &&
    (STATIC_FILE.test(new URL(request.url).pathname) || STATIC_TYPE.test(response?.content?.mimeType ?? ""))
  );
}

function responseText({ response }: HarEntry, file: string): string {
  const { text, encoding, _file: name } = response?.content ?? {};
  if (typeof text === "string") return encoding === "base64" ? Buffer.from(text, "base64").toString() : text;
  const beside = typeof name === "string" ? join(dirname(file), basename(name)) : undefined;
  return beside && statSync(beside, { throwIfNoEntry: false })?.isFile() ? readFileSync(beside, "utf8") : "";
}

function contentOf({ request: { postData } }: HarEntry, type: string): Pick<RecordedEntry, "body" | "parts"> {
  const params = asList(postData?.params ?? undefined).filter((each) => typeof each?.name === "string");
  const text = typeof postData?.text === "string" ? postData.text : "";
  if (/^multipart\/form-data/i.test(type) && (text !== "" || params.length > 0)) {
    const parsed = multipartParams(text, type);
    return { parts: parsed.length > 0 ? parsed : params };
  }
  const body =
    text || new URLSearchParams(params.map(({ name, value }): [string, string] => [name, value ?? ""])).toString();
  return body === "" ? {} : { body };
}

/** The entries to send again, and how many were left out. Throws `InvalidInput`. */
export function readEntries(document: SourceDocument): [entries: RecordedEntry[], leftOut: number] {
  const all = valueAt(document.data, ["log", "entries"]);
  if (!Array.isArray(all))
    throw InvalidInput.of("this is not a HAR file: it has no log.entries", { position: document.locate(["log"]) });
  const entries = all.flatMap((entry: HarEntry, index): RecordedEntry[] => {
    const locate = (): Position => document.locate(["log", "entries", index]);
    const { request, response } = entry ?? {};
    if (!isMapping(request) || !/^[A-Za-z][A-Za-z_-]*$/.test(request.method ?? "") || !URL.canParse(request.url))
      throw InvalidInput.of("this entry has no request with a method and a whole URL", {
        hint: "remove it, or record again",
        position: locate(),
      });
    if (isLeftOut(entry)) return [];
    const headers = pairs(request.headers);
    const stated = headerValue(headers, "content-type");
    const type = stated ?? String(request.postData?.mimeType ?? "");
    const content = contentOf(entry, type);
    if (stated === undefined && type !== "" && content.body !== undefined) headers.push(["Content-Type", type]);
    const answer = {
      status: Number(response?.status),
      responseHeaders: pairs(response?.headers),
      responseText: responseText(entry, document.file),
    };
    return [{ method: request.method, url: request.url, headers, ...content, ...answer, locate }];
  });
  if (entries.length === 0)
    throw InvalidInput.of("this recording holds no answered request that is not an asset", {
      hint: "record again",
      position: document.locate(["log"]),
    });
  return [entries, all.length - entries.length];
}
