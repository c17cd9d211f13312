// A collection as the list of its requests, each with what it inherits.
import type { Program } from "acorn";
import {
  type DataPath,
  InvalidInput,
  isMapping,
  type Mapping,
  type Position,
  type SourceDocument,
  toText,
} from "runsheet/kit";
import { type PostmanRequest, readRequest } from "runsheet/kit/postman";
import { asList, valueAt } from "#helpers";
import { emptyUsage, parseScript, type Usage, usageOf } from "../script/usage.ts";
import { type Definitions, definitionsOf } from "./companions.ts";

export interface Script {
  event: "prerequest" | "test";
  code: string;
  /** The request, folder or collection that holds it. */
  owner: string;
  isInherited: boolean;
  /** Absent if it cannot be parsed. */
  program?: Program;
  syntaxError?: { reason: string; offset: number };
  usage: Usage;
  locate(offset: number): Position;
}

export interface Auth {
  type: string;
  fields: Map<string, string>;
}

export interface Item {
  name: string;
  id: string | undefined;
  folders: string[];
  description: string | undefined;
  request: PostmanRequest;
  auth: Auth | undefined;
  behavior: Mapping;
  /** The outermost first, which is the order in which they run. */
  scripts: Script[];
  /** A saved example of its response sets a cookie. */
  setsCookie: boolean;
  locate(): Position;
}

export interface Collection {
  name: string;
  items: Item[];
  variables: Definitions;
}

type Inherited = Pick<Item, "folders" | "auth" | "behavior" | "scripts">;

function authOf(written: unknown): Auth | undefined {
  if (!isMapping(written) || typeof written.type !== "string" || written.type === "inherit") return undefined;
  const given = written[written.type];
  const pairs = isMapping(given)
    ? Object.entries(given)
    : asList(given)
        .filter(isMapping)
        .map(({ key, value }) => [key, value]);
  return { type: written.type, fields: new Map(pairs.map(([key, value]) => [String(key), toText(value ?? "")])) };
}

function scriptsOf(document: SourceDocument, path: DataPath, owner: string, isInherited: boolean): Script[] {
  return asList(valueAt(document.data, [...path, "event"])).flatMap((event, index): Script | never[] => {
    if (!isMapping(event) || event.disabled || (event.listen !== "test" && event.listen !== "prerequest")) return [];
    const inner = isMapping(event.script) ? ["script", "exec"] : ["script"];
    const exec = valueAt(event, inner);
    const lines = asList(exec).map((line) => toText(line ?? ""));
    const code = lines.join("\n");
    const locate = (offset: number): Position => {
      let line = 0;
      for (
        let end = (lines[0] ?? "").length;
        end < offset && line < lines.length - 1;
        end += (lines[line] as string).length + 1
      )
        line++;
      return document.locate([...path, "event", index, ...inner, ...(Array.isArray(exec) ? [line] : [])]);
    };
    const script: Script = { event: event.listen, code, owner, isInherited, usage: emptyUsage(), locate };
    try {
      const program = parseScript(code);
      return program.body.length === 0 ? [] : { ...script, program, usage: usageOf(program) };
    } catch (error) {
      const { message, pos = 0 } = error as Error & { pos?: number };
      return { ...script, syntaxError: { reason: `it cannot be parsed: ${message}`, offset: pos } };
    }
  });
}

/** Throws `InvalidInput`. */
export function readCollection(document: SourceDocument): Collection {
  const top: DataPath = isMapping(valueAt(document.data, ["collection"])) ? ["collection"] : [];
  const items: Item[] = [];
  const refuse: (path: DataPath, message: string, hint?: string) => never = (
    path,
    message,
    hint = "export the collection again from Postman",
  ) => {
    throw InvalidInput.of(message, { hint, position: document.locate(path) });
  };
  const visit = (path: DataPath, outer: Inherited, isTop = false): void => {
    const node = valueAt(document.data, path);
    if (!isMapping(node)) refuse(path, "this is neither a request nor a folder");
    const isFolder = isTop || node.item !== undefined || node.request === undefined;
    const name = isTop ? "collection" : toText(node.name ?? "").trim();
    const inherited: Inherited = {
      folders: isFolder && !isTop ? [...outer.folders, name] : outer.folders,
      auth: authOf(valueAt(node, ["request", "auth"])) ?? authOf(node.auth) ?? outer.auth,
      behavior: { ...outer.behavior, ...(isMapping(node.protocolProfileBehavior) && node.protocolProfileBehavior) },
      scripts: [...outer.scripts, ...scriptsOf(document, path, name, isFolder)],
    };
    if (isFolder) {
      if (!Array.isArray(node.item)) refuse(path, "this has neither a request nor a list of items");
      for (const index of (node.item as unknown[]).keys()) visit([...path, "item", index], inherited);
      return;
    }
    const request = readRequest(node.request);
    if (!/^[A-Z][A-Z_-]*$/.test(request.method))
      refuse([...path, "request", "method"], "this is not an HTTP method", "write one such as GET");
    const described = valueAt(node, ["request", "description"]) ?? node.description;
    const description = isMapping(described) ? described.content : described;
    items.push({
      ...inherited,
      name: typeof node.name === "string" && name !== "" ? node.name : `${request.method} request ${items.length + 1}`,
      id: typeof node.id === "string" ? node.id : undefined,
      description: typeof description === "string" && description.trim() !== "" ? description.trim() : undefined,
      request,
      setsCookie: asList(node.response).some((each) =>
        asList(valueAt(each, ["header"])).some((header) => /^set-cookie$/i.test(String(valueAt(header, ["key"])))),
      ),
      locate: () => document.locate([...path, "request"], "key"),
    });
  };
  visit(top, { folders: [], auth: undefined, behavior: {}, scripts: [] }, true);
  if (items.length === 0) refuse([...top, "item"], "this collection holds no request", "there is nothing to import");
  return {
    name: toText(valueAt(document.data, [...top, "info", "name"]) ?? "collection"),
    items,
    variables: definitionsOf(valueAt(document.data, [...top, "variable"])),
  };
}

/** Every text of a request in which Postman fills variables. */
export function textsOf({ request: { url, headers, body }, auth }: Item): string[] {
  const fields = [...headers, ...(body && "fields" in body ? body.fields : [])].flatMap(({ key, value }) => [
    key,
    value,
  ]);
  const whole = body?.mode === "raw" ? [body.raw] : body?.mode === "graphql" ? [body.query, body.variables] : [];
  return [url, ...fields, ...whole, ...(auth?.fields.values() ?? [])];
}
