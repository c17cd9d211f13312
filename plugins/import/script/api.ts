// What Postman's sandbox gives a script: `pm`, and the globals that came before it.

import { equals } from "./comparisons.ts";
import { asValue, isDefined, isJson, NEVER } from "./conditions.ts";
import { libraryCall } from "./libraries.ts";
import type { Machine } from "./machine.ts";
import { sendRequest, setTimer } from "./pending.ts";
import { schemaCall } from "./schemas.ts";
import { read, scopeCall } from "./scope-calls.ts";
import { invoke } from "./statements.ts";
import { LEGACY_CALL, LEGACY_SCOPES, SCOPE_OBJECTS } from "./usage.ts";
import {
  asText,
  codeOf,
  constant,
  type Data,
  data,
  fromJson,
  knownText,
  lookup,
  refuse,
  textOf,
  UNDEFINED,
  type Value,
  written,
} from "./values.ts";

type Api = Value & { kind: "api" };

const SANDBOX_GLOBALS =
  /^(pm|postman|tests|request|response(Body|Code|Time|Headers|Cookies)|iteration|environment|globals|data|_|tv4|CryptoJS|cheerio|xml2Json|Backbone|require|Sugar)$/;
const OLD_NAMES = new Map([
  ["responseBody", "pm.response.text"],
  ["responseTime", "pm.response.responseTime"],
  ["responseCode.code", "pm.response.code"],
  ["responseCode.name", "pm.response.status"],
  ["request.name", "pm.info.requestName"],
]);

export function statusOf(response: string): Data {
  return data(`${response}.status`, { type: "number", path: [response, "status"] });
}

export function headerOf(response: string, name: Value | undefined): Data {
  const key = knownText(name);
  if (/^set-cookie$/i.test(key)) refuse("the Set-Cookie header, which is a list here");
  return data(lookup(`${response}.headers`, key), { type: "string", optional: true, path: [response, "headers", key] });
}

export function bodyOf(machine: Machine, response: string): Data {
  machine.require(isJson(response));
  return data(`${response}.body`, { path: [response, "body"] });
}

function responseName(machine: Machine, { of }: Api): string {
  return of ?? (machine.surroundings.event === "test" ? "response" : refuse("a pre-request script reads the response"));
}

/** The value of a part of the sandbox that is data, or else the part itself. */
function resolved(machine: Machine, api: Api): Value {
  const field = (key: string, type: "string" | "number"): Data => {
    const response = responseName(machine, api);
    return data(`${response}.${key}`, { type, path: [response, key] });
  };
  if (api.name === "responseBody") return field("text", "string");
  switch (OLD_NAMES.get(api.name) ?? api.name) {
    case "pm.response.code":
      return field("status", "number");
    case "pm.response.status":
      return field("status_text", "string");
    case "pm.response.responseTime":
      return field("duration_ms", "number");
    case "pm.response.responseSize":
      return field("size", "number");
    case "tv4.error":
    case "Ajv.errors":
      return { kind: "unknown", why: "a validator's error is used" };
    case "pm.response.length":
      return UNDEFINED;
    case "pm.response.to":
      if (api.of) refuse("the response of pm.sendRequest has no .to");
      return {
        kind: "chain",
        subject: { kind: "api", name: "pm.response", of: responseName(machine, api) },
        flags: new Set(),
      };
    case "iteration":
    case "pm.info.iteration":
      return machine.surroundings.variables.hasRows ? data("iteration_index", { type: "number" }) : constant(0);
    case "pm.info.requestName":
      return constant(machine.surroundings.requestName);
    default:
      return api;
  }
}

export function globalValue(machine: Machine, name: string): Value | undefined {
  if (name === "undefined") return UNDEFINED;
  return SANDBOX_GLOBALS.test(name) || name in globalThis ? resolved(machine, { kind: "api", name }) : undefined;
}

export function apiMember(machine: Machine, api: Api, key: Value): Value {
  const name = knownText(key);
  const scope = LEGACY_SCOPES.get(api.name);
  if (scope) {
    // These objects are copies, made before the script starts.
    if (
      machine.surroundings.usage.accesses.some(
        (each) => each.name === name && each.scope === scope && each.kind !== "read",
      )
    )
      refuse(`${api.name}.${name} is read by a script that also sets it`);
    return read(machine, scope, key);
  }
  if (api.name === "tests") {
    const slot = machine.globals.slots.get(`tests.${name}`);
    return (slot && machine.store.get(slot)) ?? UNDEFINED;
  }
  if (api.name === "responseHeaders") return headerOf(responseName(machine, api), key);
  return resolved(machine, { ...api, name: `${api.name}.${name}` });
}

function test(machine: Machine, [title = UNDEFINED, body]: readonly Value[]): Value {
  if (body?.kind === "function" && body.node.params.length > 0) refuse("a test that ends by a callback");
  const name = String(written(asText(title)));
  const operations = body ? machine.uncertain(() => invoke(machine, body, [])) : [];
  if (machine.isWaiting) refuse("a request or a timer inside a test");
  machine.add({ kind: "test", name, body: operations });
  return { kind: "api", name: "pm" };
}

function editHeader(machine: Machine, edit: "add" | "upsert" | "remove", [first = UNDEFINED]: readonly Value[]): Value {
  const { editHeader: apply, variables } = machine.surroundings;
  if (!apply || machine.depth > 0 || machine.block.some(({ kind }) => kind === "require"))
    refuse("a change to the request's headers");
  if (edit === "remove") apply(edit, knownText(first), undefined);
  else if (first.kind !== "object") refuse("a header that is not an object");
  else {
    const value = machine.pinned(asText(first.entries.get("value") ?? constant("")), "header");
    apply(
      edit,
      knownText(first.entries.get("key")),
      written(value.kind === "constant" ? textOf(variables.pieces(String(value.value))) : value),
    );
  }
  return UNDEFINED;
}

function parseJson(machine: Machine, text: Value): Value {
  if (text.kind === "data" && text.path?.length === 2 && text.path[1] === "text")
    return bodyOf(machine, String(text.path[0]));
  if (text.kind === "data" && text.json) return text.json;
  const isSentBody = text.kind === "api" && /^(pm\.request\.body(\.raw)?|request\.data)$/.test(text.name);
  const source =
    isSentBody && machine.surroundings.event === "test" ? data("response.request.text", { optional: true }) : text;
  if (source.kind === "data") {
    const code = codeOf(source, "''");
    machine.require({
      code: `is_json(${code})`,
      label: isSentBody ? "the request's body is JSON" : "the text is JSON",
    });
    return data(`${code} | string | from_json`);
  }
  try {
    return fromJson(JSON.parse(knownText(text)));
  } catch {
    return refuse("JSON.parse of this value");
  }
}

export function apiCall(machine: Machine, api: Api, args: readonly Value[]): Value {
  const { name } = api;
  const [first = UNDEFINED, second = UNDEFINED] = args;
  const method = name.slice(name.lastIndexOf(".") + 1);
  const scope = SCOPE_OBJECTS.get(name.replace(/\.\w+$/, ""));
  if (scope) return scopeCall(machine, scope, method, args);
  const [, verb, legacy] = LEGACY_CALL.exec(name) ?? [];
  if (verb) return scopeCall(machine, legacy === "Global" ? "globals" : "environment", verb, args, true);
  switch (name) {
    case "pm.test":
      return test(machine, args);
    case "pm.test.skip":
      machine.add({ kind: "step", step: { then: written(asText(first)), skip: true, assert: true } });
      return UNDEFINED;
    case "pm.expect":
    case "chai.expect":
      return { kind: "chain", subject: first, flags: new Set() };
    case "pm.expect.fail":
      machine.require(NEVER);
      return UNDEFINED;
    case "pm.response.json":
      return bodyOf(machine, responseName(machine, api));
    case "pm.response.text":
      return resolved(machine, { ...api, name: "responseBody" });
    case "pm.response.reason":
      return resolved(machine, { ...api, name: "pm.response.status" });
    case "pm.response.headers.get":
    case "postman.getResponseHeader":
      return headerOf(responseName(machine, api), first);
    case "pm.response.headers.has":
    case "responseHeaders.hasOwnProperty": {
      const header = headerOf(responseName(machine, api), first);
      return asValue(args.length > 1 ? equals(header, second) : isDefined(header));
    }
    case "pm.request.headers.add":
    case "pm.request.headers.upsert":
    case "pm.request.headers.remove":
      return editHeader(machine, method as "add", args);
    case "JSON.parse":
      return args.length === 1 ? parseJson(machine, first) : refuse("JSON.parse with a reviver");
    case "postman.setNextRequest":
    case "pm.execution.setNextRequest": {
      const { jumpTarget } = machine.surroundings;
      const target =
        first.kind === "constant" ? constant(typeof first.value === "string" ? jumpTarget(first.value) : null) : first;
      const next = written(target);
      machine.add({ kind: "set", name: "next", value: () => next });
      return UNDEFINED;
    }
    case "pm.sendRequest":
      return sendRequest(machine, first, second);
    case "setTimeout":
      return setTimer(machine, first, second);
    case "require":
      return /^(lodash|uuid|tv4|chai|ajv|moment)$/.test(knownText(first))
        ? { kind: "api", name: knownText(first) }
        : refuse(`require("${knownText(first)}")`);
    default:
      return schemaCall(machine, name, args) ?? libraryCall(machine, name, args) ?? refuse(name);
  }
}
