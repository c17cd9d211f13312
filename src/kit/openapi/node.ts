import { dirname, resolve } from "node:path";
import {
  type DataPath,
  InvalidInput,
  isMapping,
  type Position,
  ScenarioMistake,
  type SourceDocument,
} from "runsheet/kit";
import { type References, type SchemaTarget, valueAt } from "#helpers";
import { decoded } from "./template.ts";

const MOST_HOPS = 50;

/** A place in an OpenAPI document, or in a file that it refers to. It may hold nothing. */
export class SpecNode {
  readonly value: unknown;
  readonly target: SchemaTarget;
  readonly #references: References;

  constructor(target: SchemaTarget, references: References) {
    this.target = target;
    this.#references = references;
    this.value = valueAt(target.resource.root, target.path);
  }

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get text(): string | undefined {
    return typeof this.value === "string" || typeof this.value === "number" ? String(this.value) : undefined;
  }

  /** As a model reference, to validate by. */
  get reference(): string {
    const escaped = (key: string | number): string =>
      encodeURIComponent(String(key).replaceAll("~", "~0").replaceAll("/", "~1"));
    return `${this.target.resource.file}#${this.target.path.map((key) => `/${escaped(key)}`).join("")}`;
  }

  /** What is written there, which may be a reference. */
  at(...keys: DataPath): SpecNode {
    return new SpecNode({ resource: this.target.resource, path: [...this.target.path, ...keys] }, this.#references);
  }

  /** Follows a reference wherever one stands, since documents that are split into files put them anywhere. */
  get(key: string): SpecNode {
    return this.at(key).resolved();
  }

  keys(): string[] {
    return typeof this.value === "object" && this.value !== null ? Object.keys(this.value) : [];
  }

  entries(): [key: string, node: SpecNode][] {
    return this.keys().map((key) => [key, this.get(key)]);
  }

  items(): SpecNode[] {
    return this.keys().map((key) => this.get(key));
  }

  /** Throws `InvalidInput` unless it is a mapping, or nothing: anything else would be read as demanding nothing. */
  asMapping(what: string): SpecNode {
    if (this.exists && !isMapping(this.value)) throw this.invalid(`${what} must be a mapping`);
    return this;
  }

  /** The end of its chain of references. Throws `InvalidInput`. */
  resolved(hops = 0): SpecNode {
    if (typeof valueAt(this.value, ["$ref"]) !== "string") return this;
    const link = this.at("$ref");
    if (hops > MOST_HOPS) throw link.invalid("these references go round in a circle");
    return link.follow().resolved(hops + 1);
  }

  /** What the reference that is written here names. Throws `InvalidInput`. */
  follow(): SpecNode {
    const written = String(this.value);
    const [address = ""] = written.split("#");
    if (/^[a-z][a-z\d+.-]+:/i.test(address))
      throw this.invalid(`${address} is never fetched`, "save it in the project, and refer to the file");
    try {
      // A part of a document may be in a file of any name, while a schema's file is told from a model by its extension.
      const isUnusual = address !== "" && !/\.(json|ya?ml)$/i.test(address);
      const resource = isUnusual
        ? this.#references.ofFile(resolve(dirname(this.target.resource.file), decoded(address)))
        : this.target.resource;
      const found = this.#references.find(isUnusual ? written.slice(address.length) : written, { resource, path: [] });
      const node = new SpecNode(found, this.#references);
      if (node.exists) return node;
    } catch (error) {
      if (ScenarioMistake.is(error)) throw this.invalid(error.message, error.problems[0]?.hint);
      throw error;
    }
    throw this.invalid(`${written} leads nowhere`);
  }

  get document(): SourceDocument {
    return (this.target.resource.home as { document: SourceDocument }).document;
  }

  locate(): Position {
    return this.document.locate(this.target.path);
  }

  invalid(message: string, hint?: string): InvalidInput {
    return InvalidInput.of(message, { hint, position: this.locate() });
  }
}
