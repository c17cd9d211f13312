import type { Mapping } from "runsheet/kit";
import {
  cookiePairs,
  decodeText,
  decompress,
  headerMapping,
  headerValue,
  headerValues,
  parseBody,
} from "runsheet/kit/http";
import { asList, readAsHeaders, setKey } from "#helpers";
import { LARGEST_BODY, type Received } from "./server.ts";

/** A name that repeats gives a list. */
function grouped(pairs: Iterable<readonly [string, unknown]>): Mapping {
  const fields: Mapping = {};
  for (const [name, value] of pairs) {
    setKey(fields, name, Object.hasOwn(fields, name) ? [...asList(fields[name]), value] : value);
  }
  return readAsHeaders(fields);
}

async function multipartFields(bytes: Buffer, type: string): Promise<Mapping> {
  const form = await new Response(bytes, { headers: { "content-type": type } }).formData();
  const pairs = [...form].map(async ([name, part]): Promise<[string, unknown]> => {
    if (typeof part === "string") return [name, part];
    return [name, { filename: part.name, type: part.type, size: part.size, text: await part.text() }];
  });
  return grouped(await Promise.all(pairs));
}

function decompressed({ body, headers }: Received): Buffer {
  try {
    return decompress(body, headers, LARGEST_BODY) ?? body;
  } catch {
    // What a faulty client sent is still worth seeing.
    return body;
  }
}

/** A request as a scenario sees it. */
export async function describe(request: Received): Promise<Mapping> {
  const { method, url, path, headers, params } = request;
  const type = headerValue(headers, "content-type");
  const bytes = decompressed(request);
  const text = decodeText(bytes, type);
  let body: unknown;
  if (type && /^application\/x-www-form-urlencoded/i.test(type)) body = grouped(new URLSearchParams(text));
  else if (type && /^multipart\/form-data/i.test(type)) body = await multipartFields(bytes, type).catch(() => text);
  else body = parseBody({ body: bytes, text, headers });
  return {
    method,
    url,
    path,
    params: readAsHeaders({ ...params }),
    query: grouped(new URLSearchParams(url.slice(path.length))),
    headers: headerMapping(headers),
    cookies: grouped(headerValues(headers, "cookie").flatMap(cookiePairs)),
    body,
    text,
    bytes,
    matched: params !== undefined,
  };
}
