// The parts of a request step that every importer writes in the same way.
import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import type { Mapping } from "runsheet/kit";
import type { Destination } from "./suite.ts";
import { literal } from "./text.ts";

const OWN_ACTIONS = /^(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)$/;
export const JSON_TYPE: RegExp = /^application\/(\S+\+)?json/i;
export const JSON_TOKEN: RegExp = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

export function methodStep(method: string, args: Mapping): Mapping {
  const upper = method.toUpperCase();
  if (!OWN_ACTIONS.test(upper)) return { "http.request": { method: literal(upper), ...args } };
  return { [`http.${upper.toLowerCase()}`]: Object.keys(args).length === 1 ? args.url : args };
}

export function isSendable(header: string, value: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(header) && !/[\r\n]/.test(value);
}

export function unsendable(header: string): string {
  return `the header "${header}" cannot be sent, so it is left out`;
}

/** Fields by name. A name that repeats gets a list. */
export function fieldMapping(pairs: readonly (readonly [string, unknown])[], ignoresCase = false): Mapping {
  const groups = new Map<string, [name: string, values: unknown[]]>();
  for (const [name, value] of pairs) {
    const key = ignoresCase ? name.toLowerCase() : name;
    const group = groups.get(key) ?? [name, []];
    group[1].push(value);
    groups.set(key, group);
  }
  return Object.fromEntries(
    [...groups.values()].map(([name, values]) => [name, values.length === 1 ? values[0] : values]),
  );
}

/** JSON as data, if writing that data again would change nothing but the spacing. */
export function plainJson(text: string): object | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    const tokens = (json: string): string =>
      JSON.stringify(
        (json.match(JSON_TOKEN) ?? []).map((token) => (token.startsWith('"') ? [JSON.parse(token)] : token)),
      );
    const isSame = tokens(text) === tokens(JSON.stringify(parsed));
    return typeof parsed === "object" && parsed !== null && isSame ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** The path to write for a file that a request uploads. An imported file may not choose one outside the project. */
export function uploadPath(wanted: string, { root, toRoot }: Destination, remark: (message: string) => void): string {
  const path = posix.normalize(wanted.replaceAll("\\", "/"));
  const isInside = !/^(\/|~|[A-Za-z]:)|(^|\/)\./.test(path);
  const inside = isInside ? path : `files/${posix.basename(path).replace(/^\.+|[^\p{L}\p{N}._ -]/gu, "") || "upload"}`;
  if (!isInside || !existsSync(join(root, inside)))
    remark(`the request uploads ${wanted}: put that file at ${inside} in the project`);
  return literal(toRoot + inside);
}
