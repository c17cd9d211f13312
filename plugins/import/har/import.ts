import type { HeaderList, Mapping, SourceDocument } from "runsheet/kit";
import { cookiePairs, headerValue } from "runsheet/kit/http";
import { counted, percentDecoded } from "#helpers";
import type { Input } from "../inputs.ts";
import { isSendable, plainJson, unsendable, uploadPath } from "../request.ts";
import { type Destination, emptySuite, type Suite } from "../suite.ts";
import { claim, identifier, label, literal } from "../text.ts";
import { commonOrigin, formFields, Marks, type WireRequest, wireStep } from "../wire.ts";
import { type RecordedEntry, readEntries } from "./entries.ts";
import { isUnlikely, mayBeMeant, type Offer, offersOf } from "./links.ts";

/** What a browser adds by itself, and what would only ask for its own cached copy. */
const BROWSER_HEADER =
  /^(sec-.*|priority|dnt|pragma|cache-control|upgrade-insecure-requests|if-none-match|if-modified-since)$/i;

/** Gives a mark for a value that an earlier response gave, or else the value. `name` is absent in a path. */
type Link = (value: string, name: string | undefined, as?: "text" | "number", after?: string) => string;

function linkedBody(body: string, type: string, link: Link): string {
  const form = /urlencoded/i.test(type) ? formFields(body) : undefined;
  if (form)
    return new URLSearchParams(form.map(([name, value]): [string, string] => [name, link(value, name)])).toString();
  const isData = /json/i.test(type) && plainJson(body) !== undefined;
  let key = "";
  if (!/^\s*[[{]/.test(body)) return body.replace(/[\w.~-]{8,}/g, (word) => (isUnlikely(word) ? link(word, "") : word));
  return body.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?|-?\d[\d.eE+-]*/g, (token, text?: string, colon?: string) => {
    if (colon) key = text as string;
    if (colon) return token;
    if (text !== undefined) return `"${link(text, key, "text")}"`;
    const linked = link(token, key, "number");
    // In data, a template that is a whole text keeps the number's type.
    return isData && linked !== token ? `"${linked}"` : linked;
  });
}

function linkedUrl(url: string, link: Link): string {
  const [, origin = "", path = "", query = ""] = /^(\w+:\/\/[^/?#]*)([^?#]*)([^#]*)/.exec(url) ?? [];
  const relinked = (text: string, name: string | undefined, after?: string): string => {
    const plain = percentDecoded(text);
    const linked = link(plain, name, undefined, after);
    return linked === plain ? text : linked;
  };
  const segments = path.split("/").map((segment, index, all) => relinked(segment, undefined, all[index - 1]));
  return (
    origin +
    segments.join("/") +
    query.replace(/([^?&=]+)=([^&]+)/g, (_whole, name, value) => `${name}=${relinked(value, name)}`)
  );
}

/** Cookies that the recording itself set come from the jar. */
function linkedHeaders(headers: HeaderList, jar: ReadonlySet<string>, link: Link): HeaderList {
  const cookies = headers.filter(([name]) => /^cookie$/i.test(name)).flatMap(([, value]) => cookiePairs(value));
  const own = cookies.filter(([name]) => !jar.has(name)).map(([name, value]) => `${name}=${link(value, name)}`);
  const others = headers
    .filter(([name]) => !BROWSER_HEADER.test(name) && !/^cookie$/i.test(name))
    .map(([name, value]): [string, string] => {
      const [, scheme = "", proof = value] = /^authorization$/i.test(name) ? (/^(\w+ +)(.*)$/.exec(value) ?? []) : [];
      return [name, scheme + link(proof, scheme === "" && !/^if-match$/i.test(name) ? name.toLowerCase() : "token")];
    });
  return own.length > 0 ? [...others, ["Cookie", own.join("; ")]] : others;
}

function variableName({ name, subject }: Offer): string {
  const words = /^(id|uuid|key|slug|)$/.test(name)
    ? `${subject.replace(/ies$/, "y").replace(/(?<!s)s$/, "")}_${name || "id"}`
    : name;
  return identifier(words);
}

export function importHar(input: Input, destination: Destination): Suite {
  const document = input.document as SourceDocument;
  const [entries, leftOut] = readEntries(document);
  const suite = emptySuite();
  const marks = new Marks(destination);
  const base = commonOrigin(entries.map(({ url }) => url));
  const offers = new Map<string, Offer[]>();
  const used = new Map<Offer, string>();
  const typed = new Set<string>();
  const names = new Set<string>();
  const jar = new Set<string>();
  const link: Link = (value, name, as, after) => {
    const choices = (offers.get(value) ?? []).filter((each) => mayBeMeant(each, value, name));
    const hint = (after ?? name ?? "").toLowerCase();
    const fits = ({ subject }: Offer): boolean =>
      subject !== "" && hint.startsWith(subject.toLowerCase().replace(/(ie)?s$/, ""));
    const offer = choices.find(fits) ?? choices[0];
    if (!offer) {
      typed.add(value);
      return value;
    }
    const variable = used.get(offer) ?? claim(variableName(offer), names);
    used.set(offer, variable);
    const filter = as === "text" && offer.isNumber ? " | string" : as === "number" && !offer.isNumber ? " | float" : "";
    return marks.mark(variable + filter);
  };
  const requestOf = ({ method, url, headers, body, parts, status, locate }: RecordedEntry): WireRequest => {
    const remark = (message: string): unknown => suite.remarks.push({ position: locate(), message });
    // HTTP/2's own headers start with a colon, and are left out later.
    const sendable = headers.filter(([name, value]) => isSendable(name.replace(/^:/, ""), value));
    for (const header of headers) if (!sendable.includes(header)) remark(unsendable(header[0]));
    return {
      method,
      url: linkedUrl(url, link),
      headers: linkedHeaders(sendable, jar, link),
      body: body === undefined ? undefined : linkedBody(body, headerValue(headers, "content-type") ?? "", link),
      parts: parts?.map(({ name, value = "", fileName, contentType }) => {
        if (!fileName) return [name, link(value ?? "", name)];
        const isRecorded = value !== "" && !/\ufffd|^\(binary\)$/.test(value);
        const content = isRecorded
          ? { body: literal(value), filename: literal(fileName) }
          : { file: uploadPath(fileName, destination, remark) };
        return [name, { ...content, type: contentType ? literal(contentType) : undefined }];
      }),
      // The recording has each hop as an entry of its own.
      options: status >= 300 && status < 400 && status !== 304 ? { follow_redirects: false } : {},
    };
  };
  const sent = entries.map((entry, at): Mapping => {
    const step = wireStep(requestOf(entry), marks, base);
    // A long value that a request had first is only echoed. A short one may be a new id by chance.
    for (const [value, offer] of offersOf(entry, at))
      if (!typed.has(value) || /^\d{1,7}$/.test(value))
        offers.set(value, [...(offers.get(value) ?? []).slice(0, 20), offer]);
    for (const [name, value] of entry.responseHeaders)
      if (/^set-cookie$/i.test(name)) for (const line of value.split("\n")) jar.add(cookiePairs(line)[0]?.[0] ?? "");
    return { ...step, expect: { status: entry.status === 304 ? 200 : entry.status } };
  });
  const steps = sent.flatMap((step, at) => {
    const kept = [...used]
      .filter(([offer]) => offer.at === at)
      .map(([{ code }, as]) => ({ value: `{{ ${code} }}`, as }));
    return [kept.length > 0 ? { ...step, as: "response" } : step, ...kept];
  });
  suite.documents.set(`${destination.folder}/${destination.folder}.yaml`, [
    { scenario: label(`the recorded session ${destination.folder}`), steps },
  ]);
  suite.http = { ...(base && { base_url: base }), parse_json: true };
  const counts = `${counted(entries.length, "request")} in 1 scenario, with ${counted(used.size, "variable")}`;
  suite.summary.push(
    `${document.locate([]).file}: ${counts}; left out ${leftOut} (assets, preflights and requests with no answer)`,
  );
  return suite;
}
