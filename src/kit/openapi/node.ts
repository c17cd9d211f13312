import { dirname, resolve } from "node:path";
import { type DataPath, InvalidInput, readDocument, type SourceDocument } from "runsheet/kit";
import { valueAt } from "#helpers";
import { decoded } from "./exchange.ts";

const LARGEST_FILE = 100 * 2 ** 20;
const MOST_HOPS = 50;

/** A place in an OpenAPI document, or in a file that it refers to. It may hold nothing. */
export class SpecNode {
  readonly value: unknown;
  readonly #document: SourceDocument;
  readonly #path: DataPath;
  readonly #documents: Map<string, SourceDocument>;

  /** Throws `InvalidInput`. */
  static open(file: string, documents = new Map<string, SourceDocument>(), path: DataPath = []): SpecNode {
    const document = documents.get(file) ?? readDocument(file, { maxBytes: LARGEST_FILE });
    return new SpecNode(document, path, documents.set(file, document));
  }

  constructor(document: SourceDocument, path: DataPath = [], documents = new Map<string, SourceDocument>()) {
    this.#document = document;
    this.#path = path;
    this.#documents = documents;
    this.value = valueAt(document.data, path);
  }

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** As a model reference, to validate by. */
  get reference(): string {
    return `${this.#document.file}#${this.#path.map((key) => `/${encodeURIComponent(String(key).replaceAll("~", "~0").replaceAll("/", "~1"))}`).join("")}`;
  }

  at(...keys: (string | number)[]): SpecNode {
    return new SpecNode(this.#document, [...this.#path, ...keys], this.#documents);
  }

  entries(): [key: string, node: SpecNode][] {
    return typeof this.value === "object" && this.value !== null
      ? Object.keys(this.value).map((key) => [key, this.at(key)])
      : [];
  }

  items(): SpecNode[] {
    return this.entries().map(([, node]) => node);
  }

  /** What its `$ref` names, if it has one. Throws `InvalidInput`. */
  referred(): SpecNode | undefined {
    const link = this.at("$ref");
    if (typeof link.value !== "string") return undefined;
    const [address = "", pointer = ""] = link.value.split("#");
    if (/^[a-z][a-z\d+.-]+:/i.test(address))
      throw link.fault(`${address} is never fetched`, "save it in the project, and refer to the file");
    const path = decoded(pointer)
      .split("/")
      .slice(1)
      .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
    const target = address
      ? SpecNode.open(resolve(dirname(this.#document.file), decoded(address)), this.#documents, path)
      : new SpecNode(this.#document, path, this.#documents);
    if (!target.exists) throw link.fault(`${link.value} leads nowhere`);
    return target;
  }

  /** The end of its chain of references. */
  resolved(hops = 0): SpecNode {
    if (hops > MOST_HOPS) throw this.at("$ref").fault("these references go round in a circle");
    return this.referred()?.resolved(hops + 1) ?? this;
  }

  fault(message: string, hint?: string): InvalidInput {
    return InvalidInput.of(message, { hint, position: this.#document.locate(this.#path) });
  }
}
