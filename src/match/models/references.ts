import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { ScenarioMistake } from "../../base/errors.ts";
import { libraryFile } from "../../base/lazy.ts";
import { displayPath } from "../../base/paths.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { DataPath, Mapping, SourceDocument } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import { readDocument } from "../../source/read.ts";
import type { ModelSource } from "../types.ts";
import { isNoSchema } from "./overlooked.ts";
import { absoluteUri, type IdScope, IdScopes } from "./scopes.ts";

const LARGEST_FILE = 100 * 2 ** 20;
const META_SCHEMA = /^https?:\/\/json-schema\.org\/(?:(draft-0\d)\/schema|draft\/([\d-]+)\/(schema|meta\/[\w-]+))$/;
/** Where a file that is no schema itself keeps them. */
const SCHEMA_LISTS = [["components", "schemas"], ["definitions"], ["$defs"], ["schemas"], []];

/** A model's schema, a schema written in place, or a whole file: what `#` means in a reference. */
export interface Resource {
  root: unknown;
  /** The file that holds it. Names and paths in its references are seen from there. */
  file: string;
  /** Where `root` stands. Absent for a schema written in a step. */
  home?: { document: SourceDocument; path: DataPath };
  /** Written for some other tool, whose keywords and formats are none of Runsheet's business. */
  foreign: boolean;
}

export interface Target {
  resource: Resource;
  path: DataPath;
}

/** Finds what a `$ref`, or the name in `fake` and `$model`, stands for. Nothing is ever fetched. */
export class References {
  readonly #sources: readonly ModelSource[];
  readonly #resources = new Map<SourceDocument | string, Resource>();
  readonly #scopes = new WeakMap<Resource, IdScopes>();

  constructor(sources: readonly ModelSource[]) {
    this.#sources = sources;
  }

  /** A file's own models come first. */
  visibleFrom(file: string): ModelSource[] {
    return [
      ...this.#sources.filter(({ document }) => document.file === file),
      ...this.#sources.filter(({ shared }) => shared),
    ];
  }

  ofModel({ document }: ModelSource): Resource {
    const resource = this.#resources.get(document) ?? {
      root: (document.data as Mapping).schema,
      file: document.file,
      home: { document, path: ["schema"] },
      foreign: false,
    };
    this.#resources.set(document, resource);
    return resource;
  }

  /** A whole document that was written for some other tool. */
  ofDocument(document: SourceDocument): Resource {
    const resource = this.#resources.get(document) ?? {
      root: document.data,
      file: document.file,
      home: { document, path: [] },
      foreign: true,
    };
    this.#resources.set(document, resource);
    return resource;
  }

  /** Reads a file once. Throws `InvalidInput`. */
  ofFile(file: string): Resource {
    const resource =
      this.#resources.get(file) ?? this.ofDocument(readDocument(file, { maxBytes: LARGEST_FILE, foreign: true }));
    this.#resources.set(file, resource);
    return resource;
  }

  scopesOf(resource: Resource): IdScopes {
    const scopes = this.#scopes.get(resource) ?? new IdScopes(resource.root, resource.file);
    this.#scopes.set(resource, scopes);
    return scopes;
  }

  /** Throws `ScenarioMistake`, or `InvalidInput` for a file that cannot be read. */
  find(reference: string, from: Target): Target {
    const isWholePath =
      /^[^#].*#.*\.\w+$|^#[^/]*\.\w+$/s.test(reference) && existsSync(resolve(dirname(from.resource.file), reference));
    const [, address = "", fragment = ""] = (!isWholePath && /^(.*)#(.*)$/s.exec(reference)) || [undefined, reference];
    const scopes = this.scopesOf(from.resource);
    const here = scopes.around(from.path);
    const uri = address === "" ? here.uri : absoluteUri(address, here.uri);
    const own = address === "" ? here : scopes.named(uri);
    const resource = own ? from.resource : (this.#metaSchema(uri) ?? this.#resource(address, from.resource));
    const scope = own ?? this.scopesOf(resource).around([]);
    // Many documents give a schema an `$id`, and still mean the whole file by `#/components`.
    const first = decoded(fragment).split("/")[1];
    const meansFile =
      address === "" && first !== undefined && valueAt(resource.root, [...scope.path, unescaped(first)]) === undefined;
    const path = follow(resource.root, meansFile ? scopes.whole : scope, decoded(fragment), reference);
    if (resource.foreign && !from.resource.foreign) demandSchema(valueAt(resource.root, path), reference);
    return { resource, path };
  }

  /** The standard's own schemas, of which ajv has copies. */
  #metaSchema(uri: string): Resource | undefined {
    const [, old, draft, name] = META_SCHEMA.exec(uri) ?? [];
    if (!old && !draft) return undefined;
    const folder = dirname(libraryFile("ajv/dist/refs/data.json"));
    const file = resolve(folder, old ? `json-schema-${old}.json` : `json-schema-${draft}/${name}.json`);
    return existsSync(file) ? this.ofFile(file) : undefined;
  }

  #resource(address: string, from: Resource): Resource {
    const visible = this.visibleFrom(from.file);
    const model = visible.find((source) => nameOf(source) === address);
    if (model) return this.ofModel(model);
    if (this.#resources.has(address)) return this.ofFile(address);
    if (/^[a-z][a-z\d+.-]+:/i.test(address)) {
      throw new ScenarioMistake(`${address} is never fetched`, {
        hint: "save the schema in the project, and refer to the file",
      });
    }
    if (!/\.(json|ya?ml)$/i.test(address)) {
      const isElsewhere = this.#sources.some((source) => nameOf(source) === address);
      const hint = isElsewhere
        ? "it is visible only in its own file; move it under models/"
        : didYouMean(address, visible.map(nameOf));
      throw new ScenarioMistake(`unknown model "${address}"`, {
        hint: hint ?? "define it in this file, or under models/",
      });
    }
    const file = [address, decoded(address)]
      .map((path) => resolve(dirname(from.file), path))
      .find((each) => this.#resources.has(each) || existsSync(each));
    if (file !== undefined) return this.ofFile(file);
    throw new ScenarioMistake(`there is no file ${displayPath(resolve(dirname(from.file), decoded(address)))}`, {
      hint: "the path is relative to this file",
    });
  }
}

export function nameOf({ document }: Pick<ModelSource, "document">): string {
  return (document.data as Mapping).model as string;
}

/** A pointer that is forgotten, or stops short, would give a model that takes any value. */
function demandSchema(value: unknown, reference: string): void {
  if (!isNoSchema(value)) return;
  const [first] = SCHEMA_LISTS.flatMap((list) =>
    Object.entries(valueAt(value, list) ?? {})
      .filter(([, each]) => isMapping(each) && (list.length > 0 || "type" in each))
      .map(([name]) => [...list, name].join("/")),
  );
  throw new ScenarioMistake(`${reference} is not a schema: it has no keyword that checks a value`, {
    hint: first
      ? `point at one, as in ${reference}${reference.includes("#") ? "" : "#"}/${first}`
      : "a schema has keywords such as type and properties",
  });
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function unescaped(key: string): string {
  return key.replaceAll("~1", "/").replaceAll("~0", "~");
}

function follow(root: unknown, scope: IdScope, fragment: string, reference: string): DataPath {
  if (fragment !== "" && !fragment.startsWith("/")) {
    const anchored = scope.anchors.get(fragment);
    if (anchored) return anchored;
    throw new ScenarioMistake(`${reference} leads nowhere`, { hint: "a pointer starts with #/" });
  }
  const path = [...scope.path];
  for (const key of fragment.split("/").slice(1).map(unescaped)) {
    const parent = valueAt(root, path);
    if (valueAt(parent, [key]) === undefined) {
      throw new ScenarioMistake(`${reference} leads nowhere: there is no "${key}"`, {
        hint: didYouMean(key, Object.keys(parent ?? {})),
      });
    }
    path.push(key);
  }
  return path;
}
