// What curl would send for a list of options.
import type { HeaderList, Mapping } from "runsheet/kit";
import { headerValue } from "runsheet/kit/http";
import { literal } from "../text.ts";
import type { Marks, WireRequest } from "../wire.ts";
import { expandedUrls } from "./globs.ts";
import { HARMLESS, type Option } from "./options.ts";

export interface CurlSite {
  marks: Marks;
  remark(option: Option, message: string): void;
  /** The path to write for a file that an option names. */
  file(option: Option, path: string): string;
}

const HEADER_OPTIONS = new Map([
  ["user-agent", "User-Agent"],
  ["referer", "Referer"],
  ["cookie", "Cookie"],
]);
const FILE_OPTIONS = new Map([
  ["cacert", "ca"],
  ["cert", "cert"],
  ["key", "key"],
  ["upload-file", "file"],
]);
const DATA = /^(data(-\w+)?|json)$/;
const READ_LATER = /^(url|request|get|head|location|max-redirs|digest|aws-sigv4)$/;

function urlEncoded(text: string): string {
  const [, name, value = ""] = /^(?:([^=]*)=)?(.*)$/s.exec(text) as RegExpExecArray;
  return (name ? `${name}=` : "") + encodeURIComponent(value).replaceAll("%20", "+");
}

function partOf(option: Option, site: CurlSite): [string, string | Mapping] {
  const [, name = "", value = ""] = /^([^=]*)=?(.*)$/s.exec(option.text) as RegExpExecArray;
  if (option.name === "form-string") return [name, value];
  const [first = "", ...attributes] = value.split(/;\s*(?=type=|filename=)/);
  const unquoted = (text: string): string => /^"(.*)"$/s.exec(text)?.[1]?.replace(/\\(["\\])/g, "$1") ?? text;
  const more = Object.fromEntries(
    attributes.map((each) => [each.replace(/=.*/s, ""), literal(unquoted(each.replace(/^\w+=/, "")))]),
  );
  if (first.startsWith("<")) site.remark(option, `the part ${name} is sent as a file, where curl sends a field`);
  if (/^[@<]/.test(first)) return [name, { file: site.file(option, unquoted(first.slice(1))), ...more }];
  return [name, attributes.length > 0 ? { body: site.marks.template(unquoted(first)), ...more } : unquoted(first)];
}

function loginOf(text: string, last: (name: string) => string | undefined, { marks }: CurlSite): Mapping {
  const [, user = "", typed = ""] = /^([^:]*):?(.*)$/s.exec(text) as RegExpExecArray;
  // With no password, the name is itself an API key.
  const username = marks.template(typed === "" && user !== "" ? marks.hide("api_key", user) : user);
  const password = typed === "" ? "" : marks.template(marks.hide("password", typed));
  const [, , region, service] = last("aws-sigv4")?.split(":").map(literal) ?? [];
  if (region && service) return { aws: { access_key_id: username, secret_access_key: password, region, service } };
  return { [last("digest") === undefined ? "basic" : "digest"]: { username, password } };
}

function urlsOf(option: Option, last: (name: string) => string | undefined, site: CurlSite): string[] {
  const urls = last("globoff") === undefined ? expandedUrls(option.text) : [option.text];
  if (!urls) site.remark(option, "this URL's range is empty or too long, so it is sent once, as it is written");
  // An upload to a folder is named after its file.
  const file = encodeURIComponent(last("upload-file")?.replace(/.*[/\\]/s, "") ?? "");
  return (urls ?? [option.text]).map((url) => (/^[^?]*\/$/.test(url) ? url + file : url));
}

/** One request for each URL. */
export function requestsOf(given: readonly Option[], site: CurlSite): WireRequest[] {
  const { marks } = site;
  const last = (name: string): string | undefined => given.findLast((each) => each.name === name)?.text;
  const headers: HeaderList = [];
  const data: string[] = [];
  const query: string[] = [];
  const parts: WireRequest["parts"] = [];
  const options: Mapping = {};
  let sendsFile = false;
  for (const option of given) {
    const { name, text } = option;
    const header = name === "header" ? /^([\w!#$%&'*+.^`|~-]+)(?:;$|:[ \t]*([^\r\n]*)$)/.exec(text) : null;
    const isData = DATA.test(name);
    if (header) {
      if (header[2] !== "") headers.push([header[1] as string, header[2]?.trimEnd() ?? ""]);
    } else if (HEADER_OPTIONS.has(name) && (name !== "cookie" || text.includes("=")))
      headers.push([HEADER_OPTIONS.get(name) as string, text]);
    else if (isData && name !== "data-raw" && name !== "data-urlencode" && text.startsWith("@")) {
      options.file = site.file(option, text.slice(1));
      sendsFile = true;
      if (/^data(-ascii)?$/.test(name) && !/\.json$/i.test(text))
        site.remark(option, `${text.slice(1)} is sent with its line breaks, which curl leaves out`);
    } else if (isData && !(name === "data-urlencode" && /^[^=]*@/.test(text)))
      data.push(name === "data-urlencode" ? urlEncoded(text) : text);
    else if (name === "url-query") query.push(urlEncoded(text));
    else if (name === "form" || name === "form-string") parts.push(partOf(option, site));
    else if (FILE_OPTIONS.has(name)) options[FILE_OPTIONS.get(name) as string] = site.file(option, text);
    else if (name === "user") options.auth = loginOf(text, last, site);
    else if (name === "oauth2-bearer") headers.push(["Authorization", `Bearer ${text}`]);
    else if (name === "range") headers.push(["Range", `bytes=${text}`]);
    else if (name === "insecure") options.insecure = true;
    else if (name === "max-time" && Number(text) >= 0) options.timeout = `${Math.round(Number(text) * 1000)}ms`;
    else if (name === "retry" && /^\d+$/.test(text)) options.retry = { attempts: Number(text) + 1 };
    else if (name === "proxy") options.proxy = marks.template(text.includes("://") ? text : `http://${text}`);
    else if (name === "http2-prior-knowledge") options.http_version = 2;
    else if (name === "unix-socket") options.socket_path = site.file(option, text);
    else if (!HARMLESS.test(name) && !READ_LATER.test(name))
      site.remark(
        option,
        `${name.length === 1 ? "-" : "--"}${name} is not understood${text === "" ? "" : " with this value"}, and is left out`,
      );
  }
  const bodies = given.filter(({ name }) => DATA.test(name));
  if (sendsFile && bodies.length > 1)
    site.remark(bodies[0] as Option, "data from a file cannot be joined to other data: only the last file is sent");
  const isInQuery = last("get") !== undefined;
  const hasData = !isInQuery && (data.length > 0 || sendsFile);
  const isJson = last("json") !== undefined;
  const imply = (name: string, value: string): unknown =>
    headerValue(headers, name.toLowerCase()) ?? headers.push([name, value]);
  if (hasData) imply("Content-Type", isJson ? "application/json" : "application/x-www-form-urlencoded");
  if (isJson) imply("Accept", "application/json");
  if (last("location") === undefined) options.follow_redirects = false;
  else if (/^\d+$/.test(last("max-redirs") ?? "")) options.follow_redirects = Number(last("max-redirs"));
  const usual =
    last("head") !== undefined
      ? "HEAD"
      : last("upload-file") !== undefined
        ? "PUT"
        : hasData || parts.length > 0
          ? "POST"
          : "GET";
  const added = [...query, ...(isInQuery ? data : [])].join("&");
  return given
    .filter(({ name }) => name === "url")
    .flatMap((option) => urlsOf(option, last, site))
    .map((text) => ({
      method: last("request") ?? usual,
      url:
        (text.includes("://") || marks.template(text).startsWith("{{") ? text : `http://${text}`) +
        (added && (text.includes("?") ? "&" : "?") + added),
      headers,
      body: hasData && options.file === undefined ? data.join(isJson ? "" : "&") : undefined,
      parts: parts.length > 0 ? parts : undefined,
      options,
    }));
}
