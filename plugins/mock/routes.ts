import { type DataPath, type HeaderList, type Mapping, parseDuration, ScenarioMistake } from "runsheet/kit";
import type { Fields } from "runsheet/kit/http";
import { encodeBody, headerList, headerValue } from "runsheet/kit/http";
import { asList, percentDecoded } from "#helpers";

export interface ReplyArgs {
  status?: number;
  headers?: Fields;
  json?: unknown;
  body?: unknown;
  file?: string;
  delay?: string;
  reset?: boolean;
}

export interface RouteArgs {
  method?: string;
  path: string;
  reply?: ReplyArgs | ReplyArgs[];
}

export interface Reply {
  status: number;
  headers: HeaderList;
  body?: Buffer;
  delayMs: number;
  reset: boolean;
}

/** Gives a request's path parameters if it fits. */
export type PathMatcher = (method: string, path: string) => Mapping | undefined;

export interface MockRoute {
  label: string;
  match: PathMatcher;
  resets: boolean;
  nextReply(): Reply;
}

/** Decodes all but what would change the path's segments, so that `/café` fits `/caf%C3%A9`. */
function comparable(path: string): string {
  return path
    .split("/")
    .map((segment) => percentDecoded(segment).replace(/[%/]/g, encodeURIComponent))
    .join("/");
}

export function matcher({ method, path = "*" }: { method?: string; path?: string }): PathMatcher {
  const names: string[] = [];
  const pieces = path.split(/(\{\w+\}|(?<=\/):\w+|\*)/).map((piece, index) => {
    if (index % 2 === 0) return comparable(piece).replace(/[^\w/]/g, (each) => (each < "\x80" ? `\\${each}` : each));
    if (piece === "*") return ".*";
    names.push(piece.replace(/\W/g, ""));
    return "([^/]+)";
  });
  const pattern = new RegExp(`^${pieces.join("")}$`, "s");
  return (actualMethod, actualPath) => {
    const found =
      method === undefined || method.toUpperCase() === actualMethod ? pattern.exec(comparable(actualPath)) : null;
    return found
      ? Object.fromEntries(names.map((name, index) => [name, percentDecoded(found[index + 1] ?? "")]))
      : undefined;
  };
}

function compileReply(args: ReplyArgs, locate: (path: string) => string, path: DataPath): Reply {
  try {
    const headers = headerList(args.headers ?? {});
    const body = encodeBody(args, locate, headerValue(headers, "content-type"));
    const typeNamed = Object.keys(args.headers ?? {}).some((name) => name.toLowerCase() === "content-type");
    if (body && !typeNamed) headers.push(["Content-Type", body.type]);
    if (body && (headerValue(headers, "content-length") ?? headerValue(headers, "transfer-encoding")) === undefined) {
      headers.push(["Content-Length", String(body.bytes.length)]);
    }
    const delayMs = parseDuration(args.delay ?? 0);
    return { status: args.status ?? 200, headers, body: body?.bytes, delayMs, reset: args.reset ?? false };
  } catch (error) {
    throw ScenarioMistake.is(error) ? error.under(path) : error;
  }
}

/** Files are read and headers checked here, so that a mistake fails the step that made it. */
export function compileRoutes(routes: readonly RouteArgs[], locate: (path: string) => string): MockRoute[] {
  return routes.map((route, index) => {
    const replies = asList(route.reply ?? {}).map((reply, position) =>
      compileReply(reply, locate, ["routes", index, "reply", ...(Array.isArray(route.reply) ? [position] : [])]),
    );
    return {
      label: `${route.method?.toUpperCase() ?? "any method"} ${route.path}`,
      match: matcher(route),
      resets: replies.some(({ reset }) => reset),
      nextReply: () => (replies.length > 1 ? replies.shift() : replies[0]) as Reply,
    };
  });
}
