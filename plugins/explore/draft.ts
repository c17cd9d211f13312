import { isDeepStrictEqual } from "node:util";
import { type DataPath, isMapping, type Mapping } from "runsheet/kit";
import { type ApiOperation, namesIn, type RequestValues, type Violation } from "runsheet/kit/openapi";
import { formatPath, valueAt } from "#helpers";

/** Where an earlier exchange holds a value. `location` is the last segment of that header. */
export interface Origin {
  part: "body" | "headers" | "location" | "sent";
  path: DataPath;
}

/** A value that is not the same each time: one taken from an earlier exchange, or new text that fits a schema. */
export type Slot = { path: DataPath; from: Draft; origin: Origin } | { path: DataPath; fresh: Mapping };

/** One request, in a form that can be changed, sent again and written down. */
export interface Draft {
  /** Stays the same as the request is changed, so that later ones can refer to it. */
  key: symbol;
  operation: ApiOperation;
  values: RequestValues;
  slots: Slot[];
  isAnonymous?: boolean;
  /** It reads back what the requests before it created, or deleted. */
  expects?: "present" | "absent";
  /** What came before it, where that is what is tried: "when it is sent twice". */
  situation?: string;
}

export interface Reply {
  draft: Draft;
  /** 0 when no response came. */
  status: number;
  error?: { code: string; message: string };
  headers: Mapping;
  body: unknown;
  text: string;
  /** The method and URL. */
  line: string;
  /** The rules that the request breaks, both as it was meant and as it went on the wire. */
  broken: Violation[];
  /** It breaks none in either form. */
  isValid: boolean;
  violations: Violation[];
}

export const isSuccess = ({ status }: Reply): boolean => status >= 200 && status < 300;
export const isGone = ({ status }: Reply): boolean => status === 404 || status === 410;
export const isWithin = (path: DataPath, outer: DataPath): boolean => outer.every((key, at) => path[at] === key);

/** The same for every item of a list. */
export const fieldName = (path: DataPath = []): string => formatPath(path).replace(/\[\d+\]/g, "[]");

export function readOrigin(reply: Reply, { part, path }: Origin): unknown {
  if (part === "location") return /\/([\w.~-]+)$/.exec(String(reply.headers.location ?? ""))?.[1];
  return valueAt(part === "sent" ? reply.draft.values : reply[part], path);
}

/** The slot of the last parameter in the path, if an earlier exchange gave that. */
export function targetSlot({ operation, slots }: Draft): Extract<Slot, { from: Draft }> | undefined {
  const name = namesIn(operation.path).at(-1);
  return slots.filter((slot) => "from" in slot).find(({ path }) => path[0] === "path" && path[1] === name);
}

/** A copy with another value at the path, or with none. */
export function replaced<Data>(data: Data, [key, ...rest]: DataPath, value: unknown): Data {
  if (key === undefined) return value as Data;
  const inner = replaced(valueAt(data, [key]), rest, value);
  if (Array.isArray(data))
    return (inner === undefined ? data.toSpliced(Number(key), 1) : data.toSpliced(Number(key), 1, inner)) as Data;
  const { [key]: _old, ...others } = isMapping(data) ? data : ({} as Mapping);
  return (inner === undefined ? others : { ...(isMapping(data) && data), [key]: inner }) as Data;
}

/** A value that is changed is no longer that of its slot. */
export function withValue(draft: Draft, path: DataPath, value: unknown): Draft {
  const values = replaced(draft.values, path, value);
  const slots = draft.slots.filter((slot) => valueAt(values, slot.path) === valueAt(draft.values, slot.path));
  return { ...draft, values, slots };
}

export function withSlot(draft: Draft, slot: Slot, value: unknown): Draft {
  const slots = [...draft.slots.filter(({ path }) => !isWithin(path, slot.path)), slot];
  return { ...draft, values: replaced(draft.values, slot.path, value), slots };
}

/** Takes the value at a path from another request, with its slots. */
export function reverted(draft: Draft, path: DataPath, base: Draft): Draft {
  const { values, slots } = withValue(draft, path, valueAt(base.values, path));
  const isThere = (slot: Slot): boolean => isWithin(slot.path, path);
  return { ...draft, values, slots: [...slots.filter((slot) => !isThere(slot)), ...base.slots.filter(isThere)] };
}

/** Every value inside some data, outer ones first. */
export function partsOf(data: unknown, path: DataPath = []): [path: DataPath, value: unknown][] {
  const entries = Array.isArray(data) ? [...data.entries()] : isMapping(data) ? Object.entries(data) : [];
  return entries.flatMap(([key, value]): [DataPath, unknown][] => [
    [[...path, key], value],
    ...partsOf(value, [...path, key]),
  ]);
}

/** The paths at which a request was changed from the one that it started as. */
export function differences(draft: Draft, base: Draft, path: DataPath = []): DataPath[] {
  const [own, other] = [valueAt(draft.values, path), valueAt(base.values, path)];
  if (isMapping(own) && isMapping(other))
    return Object.keys({ ...other, ...own }).flatMap((key) => differences(draft, base, [...path, key]));
  const isSlot = draft.slots.some((slot) => isDeepStrictEqual(slot.path, path));
  return isSlot || isDeepStrictEqual(own, other) ? [] : [path];
}

/** The requests with all those that they take values from, each once, in an order that can be sent. */
export function withSetup(drafts: readonly Draft[]): Draft[] {
  const ordered = new Map<symbol, Draft>();
  const add = (draft: Draft): void => {
    if (ordered.has(draft.key)) return;
    for (const slot of draft.slots) if ("from" in slot) add(slot.from);
    ordered.set(draft.key, draft);
  };
  drafts.forEach(add);
  return [...ordered.values()];
}
