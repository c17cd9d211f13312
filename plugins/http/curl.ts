import { displayPath } from "runsheet/kit";
import { type Body, headerValue, isPem, type Part, withoutHeaders } from "runsheet/kit/http";
import { isDistinctive, shellWord } from "#helpers";
import type { Login } from "./auth/basic.ts";
import { BUILT_IN, type Settings } from "./settings.ts";
import type { Hop } from "./types.ts";

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** One word for bash or zsh, on one line, so that a report can indent it. */
function quote(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal must not be handed these
  const controls = /[\0-\x1f\x7f]/g;
  if (text.search(controls) < 0) return shellWord(text, "linux");
  const hex = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `$'${text.replace(/[\\']/g, "\\$&").replace(controls, (each) => ESCAPES[each] ?? hex(each))}'`;
}

function asText(bytes: Buffer): string | undefined {
  const text = bytes.toString();
  return /[\0\ufffd]/.test(text) ? undefined : text;
}

function formArguments({ name, bytes, type, filename, file }: Part): string[] | undefined {
  const field = (text: string): string => `"${text.replace(/[\\"]/g, "\\$&")}"`;
  const text = file ? "" : asText(bytes);
  if (text === undefined || name.includes("=")) return undefined;
  if (type === undefined) return ["--form-string", `${name}=${text}`];
  const content = file ? `@${field(displayPath(file))}` : field(text);
  return ["-F", `${name}=${content}${filename === undefined ? "" : `;filename=${field(filename)}`};type=${type}`];
}

/** `input` is a command whose output curl reads, for bytes that no argument can hold. */
function bodyArguments(body: Body, { headers }: Hop): { words: string[]; input?: string; isForm?: boolean } {
  if (body.file) return { words: ["--data-binary", `@${displayPath(body.file)}`] };
  // curl makes a boundary of its own for a form, so it cannot keep to the user's.
  const isOwnBoundary = !/; boundary=runsheet-(\d+-)?boundary$/.test(headerValue(headers, "content-type") ?? "");
  const form = isOwnBoundary ? undefined : body.multipart?.parts.map(formArguments);
  if (form?.length && form.every((each) => each !== undefined)) return { words: form.flat(), isForm: true };
  const text = asText(body.bytes);
  if (text !== undefined) return { words: ["--data-raw", text] };
  return { words: ["--data-binary", "@-"], input: `echo ${body.bytes.toString("base64")} | base64 -d | ` };
}

function headerArguments({ headers }: Hop, body: Body | undefined, isForm = false): string[] {
  const lines = headers
    .filter(([name, value]) => !(name === "Accept" && value === "*/*"))
    .map(([name, value]) => [name, isForm ? value.replace(`; boundary=${body?.multipart?.boundary}`, "") : value])
    .map(([name, value]) => (value === "" ? `${name};` : `${name}: ${value}`));
  const curlWouldAdd = [...BUILT_IN.headers.map(([name]) => name), ...(body ? ["Content-Type"] : [])];
  const removed = curlWouldAdd.filter((name) => headerValue(headers, name.toLowerCase()) === undefined);
  return [...lines, ...removed.map((name) => `${name}:`)].flatMap((line) => ["-H", line]);
}

function connectionArguments({ tls = {}, proxy, socketPath, isHttp2 }: Settings, { origin }: Hop): string[] {
  const words = tls.insecure ? ["--insecure"] : [];
  for (const [name, flag] of [
    ["ca", "--cacert"],
    ["cert", "--cert"],
    ["key", "--key"],
  ] as const) {
    const source = tls[name];
    if (source !== undefined) words.push(flag, isPem(source) ? `${name}.pem` : displayPath(source));
  }
  // The redactor would leave a plain word standing, and curl asks for a passphrase that it lacks.
  if (tls.passphrase && isDistinctive(tls.passphrase)) words.push("--pass", tls.passphrase);
  if (socketPath) words.push("--unix-socket", displayPath(socketPath));
  if (isHttp2) words.push(origin.startsWith("https:") ? "--http2" : "--http2-prior-knowledge");
  else if (origin.startsWith("https:")) words.push("--http1.1");
  if (proxy !== undefined) words.push(...(proxy ? ["--proxy", proxy, "--noproxy", ""] : ["--noproxy", "*"]));
  return words;
}

/** A command that sends the request again, from the working directory. */
export function curlLine(
  sent: Hop,
  body: Body | undefined,
  settings: Settings,
  { followed, saveTo }: { followed: boolean; saveTo?: string },
): string {
  const digest = settings.auth?.scheme === "digest" ? (settings.auth.argument as Login) : undefined;
  const hop = digest ? { ...sent, headers: withoutHeaders(sent.headers, /^authorization$/i) } : sent;
  const { words: content = [], input = "", isForm = false } = body ? bodyArguments(body, hop) : {};
  const words = ["curl"];
  // Naming the method that curl would choose would also pin it across a redirect.
  if (hop.method === "HEAD") words.push("--head");
  else if (hop.method !== (body ? "POST" : "GET")) {
    words.push(...(hop.method === "POST" ? ["--data-raw", "", "-H", "Content-Type:"] : ["-X", hop.method]));
  }
  words.push(hop.url);
  if (/[[\]]/.test(hop.url)) words.push("--globoff");
  if (/\/(\.|%2e){1,2}([/?]|$)/i.test(hop.path)) words.push("--path-as-is");
  if (followed) words.push("--location", ...(settings.cookieJar ? ["--cookie", ""] : []));
  // An answer to a challenge is good only once, so curl must make its own.
  if (digest) {
    const password = String(digest.password);
    words.push("--digest", "--user", `${digest.username}${isDistinctive(password) ? `:${password}` : ""}`);
  }
  if (saveTo) words.push("--output", displayPath(saveTo));
  words.push("--compressed", ...connectionArguments(settings, hop), ...headerArguments(hop, body, isForm), ...content);
  return input + words.map(quote).join(" ");
}
