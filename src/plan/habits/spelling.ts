// How a request and its checks, as other tools write them, are written here.
import { showValue } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";

export const METHODS: readonly string[] = ["get", "post", "put", "patch", "delete", "head", "options"];

/** What other tools call the parts of a request, and what each may be here, the likeliest first. */
export const OTHER_ARGUMENTS: ReadonlyMap<string, readonly [string, ...string[]]> = new Map([
  ["params", ["query"]],
  ["qs", ["query"]],
  ["query_parameters", ["query"]],
  ["data", ["form", "json", "body"]],
  ["payload", ["json", "body"]],
  ["files", ["multipart"]],
  ["formData", ["multipart"]],
  ["request_headers", ["headers"]],
  ["path", ["url"]],
  ["uri", ["url"]],
]);
const ARGUMENTS: ReadonlyMap<string, string> = new Map([
  ...["headers", "query", "json", "form", "body", "auth", "cookies"].map((key) => [key, key] as const),
  ...[...OTHER_ARGUMENTS].flatMap(([key, [ours]]) => (ours === "url" ? [] : [[key, ours] as const])),
]);
const RESULT_KEYS: ReadonlyMap<string, string> = new Map([
  ["headers", "headers"],
  ...["json", "body", "jsonpath", "response_json_paths"].map((key) => [key, "body"] as const),
]);

function fieldsOf(value: unknown): Mapping {
  return isMapping(value) ? value : {};
}

function renamed(fields: Mapping, names: ReadonlyMap<string, string>): string[] {
  return [...new Set(Object.keys(fields).flatMap((key) => names.get(key) ?? []))].map((key) => `${key}: ...`);
}

/** `${{ env.host }}` and `{host}` become `{{ host }}`. */
function urlOf(written: unknown): string {
  if (typeof written !== "string") return "/path";
  const url = written.replace(/\$?\{\{?\s*(?:captures\.|tavern\.)?([\w.]+)(?::\w+)?\s*\}\}?/g, "{{ $1 }}");
  return /^[\w/:.-]+$/.test(url) ? url : showValue(url);
}

/** Such as `http.post: { url: /users, json: ... }`, from `{method, url, ...}` or `POST /users`. */
export function spellRequest(request: unknown): string {
  const fields = fieldsOf(request);
  const [, verb, target] = typeof request === "string" ? (/^(?:([A-Za-z]+) )?(.*)$/s.exec(request) ?? []) : [];
  const named = Object.keys(fields).find((key) => METHODS.includes(key.toLowerCase()));
  const method = String(fields.method ?? verb ?? named ?? "get").toLowerCase();
  const given = named === undefined ? undefined : fields[named];
  const url = urlOf(fields.url ?? fields.path ?? target ?? fieldsOf(given).url ?? given);
  const more = renamed({ ...fields, ...fieldsOf(given) }, ARGUMENTS);
  if (!METHODS.includes(method))
    return `http.request: { ${[`method: ${method.toUpperCase()}`, `url: ${url}`, ...more].join(", ")} }`;
  return `http.${method}: ${more.length === 0 ? url : `{ ${[`url: ${url}`, ...more].join(", ")} }`}`;
}

/** Such as `expect: { status: 201, body: ... }`. */
export function spellExpectation(response: unknown): string {
  const fields = fieldsOf(response);
  const status = fields.status_code ?? fields.status ?? fields.statusCode;
  const shown = Array.isArray(status) ? `{ $in: ${showValue(status)} }` : typeof status === "number" ? status : 200;
  return `expect: { ${[`status: ${shown}`, ...renamed(fields, RESULT_KEYS)].join(", ")} }`;
}
