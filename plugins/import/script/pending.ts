// Requests and timers. Each is translated only where it is the last thing that its script does.
import type { Mapping } from "runsheet/kit";
import { methodStep } from "../request.ts";
import { literal, template } from "../text.ts";
import type { Machine } from "./machine.ts";
import { invoke } from "./statements.ts";
import {
  asText,
  constant,
  isUndefined,
  knownText,
  type ObjectValue,
  piecesOf,
  refuse,
  UNDEFINED,
  type Value,
  written,
} from "./values.ts";

type Field = [name: string, value: Value];

function only(value: Value | undefined, keys: RegExp): ObjectValue["entries"] {
  if (value?.kind !== "object") return refuse("a request that is computed");
  const other = [...value.entries.keys()].find((key) => !keys.test(key));
  return other === undefined ? value.entries : refuse(`a request with ${other}`);
}

function fieldsOf(value: Value | undefined): Field[] {
  if (!value || isUndefined(value)) return [];
  if (value.kind === "object") return [...value.entries];
  if (value.kind === "list") {
    const pairs = value.items.map((each) => only(each, /^(key|value)$/));
    return pairs.map((pair) => [knownText(pair.get("key")), pair.get("value") ?? constant("")]);
  }
  const [start, ...rest] = piecesOf(value);
  const [, name, after] = (typeof start === "string" && /^([\w-]+): *([^\n]*)$/.exec(start)) || [];
  if (name === undefined) return refuse("a header that is computed");
  return [
    [
      name,
      rest.length === 0
        ? constant(after)
        : { kind: "data", code: "", type: "string", pieces: [after as string, ...rest] },
    ],
  ];
}

function mappingOf(fields: readonly Field[]): Mapping {
  if (new Set(fields.map(([name]) => name)).size < fields.length) refuse("a field that is given twice");
  return Object.fromEntries(fields.map(([name, value]) => [literal(name), template(piecesOf(value))]));
}

function requestStep(request: Value): Mapping {
  const parts = request.kind === "object" ? only(request, /^(url|method|headers?|body)$/) : new Map([["url", request]]);
  const address = piecesOf(parts.get("url") ?? UNDEFINED);
  const headers = fieldsOf(parts.get("header") ?? parts.get("headers"));
  const args: Mapping = {};
  if (parts.has("body")) {
    const body = only(parts.get("body"), /^(mode|raw|urlencoded)$/);
    const mode = knownText(body.get("mode"));
    const raw = body.get("raw") ?? constant("");
    const type = headers.find(([name]) => /^content-type$/i.test(name))?.[1];
    if (mode === "urlencoded" && body.get(mode)?.kind === "list") args.form = mappingOf(fieldsOf(body.get(mode)));
    else if (mode !== "raw") refuse(`a request whose body is ${mode}`);
    else if (raw.kind === "data" && raw.json?.kind === "object" && type) args.json = written(raw.json);
    else args.body = written(asText(raw));
    if (mode === "raw" && !type) headers.push(["Content-Type", constant("text/plain")]);
  }
  const url = template(
    address.map((each, index) => (typeof each === "string" || index === 0 ? each : { code: `${each.code} | safe` })),
  );
  const method = parts.has("method") ? knownText(parts.get("method")) : "GET";
  return methodStep(method, { url, ...(headers.length > 0 && { headers: mappingOf(headers) }), ...args });
}

export function sendRequest(machine: Machine, request: Value, callback: Value): Value {
  const name = machine.surroundings.localName("reply");
  machine.add({ kind: "step", step: { ...requestStep(request), as: name, allow: "unchecked-status" } });
  if (!isUndefined(callback))
    invoke(machine, callback, [constant(null), { kind: "api", name: "pm.response", of: name }]);
  machine.isWaiting = true;
  return { kind: "unknown", why: "the promise of pm.sendRequest is used" };
}

export function setTimer(machine: Machine, callback: Value, delay: Value): Value {
  if (delay.kind !== "constant" || !Number.isInteger(delay.value) || Number(delay.value) < 0)
    refuse("a delay that is computed");
  machine.add({ kind: "step", step: { wait: `${delay.value}ms` } });
  invoke(machine, callback, []);
  machine.isWaiting = true;
  return { kind: "unknown", why: "a timer is cleared" };
}
