import { type DataPath, isMapping } from "runsheet/kit";
import type { ApiModel, ApiOperation } from "runsheet/kit/openapi";
import { responseFor } from "runsheet/kit/openapi";
import { type Origin, partsOf, type Reply, readOrigin } from "./draft.ts";

export interface FoundId {
  origin: Origin;
  value: unknown;
  /** The document or the response says so; it is no guess. */
  isCertain: boolean;
}

const STAND_INS = ["id", "uuid", "key", "slug", "name", "code"];

/** The same for `user_id`, `userId` and `User-ID`. */
export const plain = (name: string | number | undefined): string =>
  String(name)
    .replace(/[^a-z\d]/gi, "")
    .toLowerCase();

/** The same for the singular and the plural. */
export const stem = (name: string): string =>
  plain(name)
    .replace(/(ies|y|e?s|e)$/, "")
    .replace(/s$/, "");

function originOf(expression: unknown): Origin | undefined {
  const [, side, place, rest = ""] = /^\$(request|response)\.(\w+)[.#]?(.*)$/.exec(String(expression)) ?? [];
  const pointer = rest
    .split("/")
    .slice(1)
    .map((key) => (/^\d+$/.test(key) ? Number(key) : key.replaceAll("~1", "/").replaceAll("~0", "~")));
  if (side === "request")
    return { part: "sent", path: place === "body" ? ["body", ...pointer] : [String(place), rest] };
  if (side === undefined) return undefined;
  return place === "body" ? { part: "body", path: pointer } : { part: "headers", path: [rest.toLowerCase()] };
}

/** The value that the response's `links` give a parameter of an operation. */
export function linkedId(reply: Reply, target: ApiOperation, name: string): FoundId | undefined {
  const links = responseFor(reply.draft.operation, reply.status)?.links ?? [];
  const { parameters = {} } = links.find((link) => link.operation === target) ?? {};
  const origin = originOf(parameters[name] ?? parameters[`path.${name}`]);
  const value = origin && readOrigin(reply, origin);
  return origin && value !== undefined ? { origin, value, isCertain: true } : undefined;
}

/** The value in an exchange that most likely names the thing it is about, for a parameter or field of this name. */
export function findId(reply: Reply, name: string, model: ApiModel | undefined, item = 0): FoundId | undefined {
  const isListing = reply.draft.operation.method === "GET";
  const isUsable = (value: unknown): boolean =>
    // In a path, these would name the collection or what is above it.
    !["", ".", ".."].includes(value as string) &&
    ["string", "number", "bigint"].includes(typeof value) &&
    (model === undefined || [value, String(value), Number(value)].some((each) => model.fits(each)));
  // Deeper than an envelope lie other things, such as an owner, whose ids must not be taken for this one's.
  const isEnvelope = isMapping(reply.body) && !STAND_INS.some((key) => key in (reply.body as object));
  const isOwn = (path: DataPath): boolean =>
    isListing
      ? path.length <= 3 && (path.at(-2) === item || path.at(-1) === item)
      : path.length === 1 || (path.length === 2 && isEnvelope && typeof path[1] === "string");
  const sent = partsOf(reply.draft.values.body, ["body"]).filter(([path]) => path.length === 2);
  const candidates = [
    ...partsOf(reply.body).flatMap(([path, value]) => (isOwn(path) ? { part: "body" as const, path, value } : [])),
    ...sent.map(([path, value]) => ({ part: "sent" as const, path, value })),
  ]
    .filter(({ value }) => isUsable(value))
    .sort((a, b) => Number(a.part === "sent") - Number(b.part === "sent") || a.path.length - b.path.length);
  const named = (
    fits: (key: string, found: (typeof candidates)[0]) => boolean,
    isCertain: boolean,
  ): FoundId | undefined => {
    const found = candidates.find((each) => fits(plain(each.path.at(-1)), each));
    const isAnswer = found?.part === "body" && found.path.length === 1;
    return found && { origin: found, value: found.value, isCertain: isCertain && isAnswer };
  };
  const location: Origin = { part: "location", path: [] };
  const segment = readOrigin(reply, location);
  const isLast = reply.status === 201 && isUsable(segment);
  const located = isLast ? { origin: location, value: segment, isCertain: true } : undefined;
  const echoed = candidates.find(({ part, value }) => part === "body" && String(value) === segment);
  // What is found here gets deleted, so neither an owner's id nor the name "1" may pass for the thing's number.
  const noun = stem(reply.draft.operation.path.replace(/\/$/, "").split("/").at(-1) ?? "");
  const isOwnId = (key: string): boolean => key.endsWith("id") && (isListing || stem(key.slice(0, -2)) === noun);
  const standsIn = (key: string, value: unknown): boolean => key === "id" || model?.fits(value) !== false;
  return (
    named((key, { part }) => key === plain(name) && part === "body", true) ??
    (located && echoed ? { origin: echoed, value: echoed.value, isCertain: true } : located) ??
    named((key, { part }) => key.length > 1 && plain(name).endsWith(key) && part === "body", true) ??
    named((key, { part }) => !isListing && isOwnId(key) && part === "body", false) ??
    named((key) => key.length > 1 && plain(name).endsWith(key), false) ??
    STAND_INS.map((standIn) => named((key, { value }) => key === standIn && standsIn(key, value), false)).find(
      Boolean,
    ) ??
    named((key) => isOwnId(key) || key === String(item), false)
  );
}
