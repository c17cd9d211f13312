import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { ScenarioMistake } from "../../base/errors.ts";
import { displayPath } from "../../base/paths.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { DataPath, Mapping, SourceDocument } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import { readDocument } from "../../source/read.ts";
import type { ModelSource } from "../types.ts";

const LARGEST_FILE = 100 * 2 ** 20;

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

  /** Throws `ScenarioMistake`, or `InvalidInput` for a file that cannot be read. */
  find(reference: string, from: Resource): Target {
    const isWholePath =
      reference.includes("#") && /\.\w+$/.test(reference) && existsSync(resolve(dirname(from.file), reference));
    const [, address = "", fragment = ""] = (!isWholePath && /^(.*)#(.*)$/s.exec(reference)) || [undefined, reference];
    const own =
      address === ""
        ? []
        : search(from.root, (each) => typeof each.$id === "string" && each.$id.replace(/#$/, "") === address);
    const resource = own ? from : this.#resource(address, from);
    return { resource, path: follow(resource.root, own ?? [], decoded(fragment), reference) };
  }

  #resource(address: string, from: Resource): Resource {
    const visible = this.visibleFrom(from.file);
    const model = visible.find((source) => nameOf(source) === address);
    if (model) return this.ofModel(model);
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
    const [asTyped, unescaped] = [address, decoded(address)].map((path) => resolve(dirname(from.file), path)) as [
      string,
      string,
    ];
    const file = this.#resources.has(asTyped) || existsSync(asTyped) ? asTyped : unescaped;
    let resource = this.#resources.get(file);
    if (resource) return resource;
    if (!existsSync(file))
      throw new ScenarioMistake(`there is no file ${displayPath(file)}`, { hint: "the path is relative to this file" });
    const document = readDocument(file, { maxBytes: LARGEST_FILE });
    resource = { root: document.data, file, home: { document, path: [] }, foreign: true };
    this.#resources.set(file, resource);
    return resource;
  }
}

export function nameOf({ document }: ModelSource): string {
  return (document.data as Mapping).model as string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function search(value: unknown, test: (schema: Mapping) => boolean): DataPath | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (isMapping(value) && test(value)) return [];
  for (const [key, child] of Object.entries(value)) {
    const found = search(child, test);
    if (found) return [key, ...found];
  }
  return undefined;
}

function follow(root: unknown, start: DataPath, fragment: string, reference: string): DataPath {
  if (fragment !== "" && !fragment.startsWith("/")) {
    const anchored = search(
      root,
      (each) => [each.$anchor, each.$dynamicAnchor].includes(fragment) || each.$id === `#${fragment}`,
    );
    if (anchored) return anchored;
    throw new ScenarioMistake(`${reference} leads nowhere`, { hint: "a pointer starts with #/" });
  }
  const path = [...start];
  for (const escaped of fragment.split("/").slice(1)) {
    const key = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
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
