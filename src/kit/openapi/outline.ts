import { asList } from "#helpers";
import type { SpecNode } from "./node.ts";

/** What a schema says of a value's type and parts, with its references and branches taken together. */
export class SchemaOutline {
  readonly #facets: SpecNode[];

  constructor(schemas: readonly SpecNode[]) {
    const seen = new Map<unknown, SpecNode>();
    const visit = (node: SpecNode | undefined): void => {
      if (!node?.exists || seen.has(node.value)) return;
      seen.set(node.value, node);
      for (const inner of [
        node.referred(),
        ...["allOf", "anyOf", "oneOf"].flatMap((keyword) => node.at(keyword).items()),
      ])
        visit(inner);
    };
    schemas.forEach(visit);
    this.#facets = [...seen.values()];
  }

  #all(keyword: string): SpecNode[] {
    return this.#facets.map((facet) => facet.at(keyword)).filter(({ exists }) => exists);
  }

  /** None means any. */
  get types(): string[] {
    const named = this.#all("type").flatMap(({ value }) => asList(value as string));
    const isNullable =
      this.#all("nullable").some(({ value }) => value) && (named.length > 0 || this.#all("enum").length > 0);
    return [...new Set([...named, ...(isNullable ? ["null"] : [])])].sort();
  }

  /** Nothing when it leaves its fields open. */
  get fields(): Map<string, SchemaOutline> | undefined {
    const lists = this.#all("properties");
    const names = lists.flatMap((list) => list.entries().map(([name]) => name));
    return lists.length > 0
      ? new Map(names.map((name) => [name, new SchemaOutline(lists.map((list) => list.at(name)))]))
      : undefined;
  }

  /** The schema of a list's items, or of the values of a mapping whose keys are data. */
  inner(keyword: "items" | "additionalProperties"): SchemaOutline {
    return new SchemaOutline(this.#all(keyword));
  }

  has(keyword: string): boolean {
    return this.#all(keyword).some(({ value }) => value);
  }

  /** Text from a URL, a header or a form, as the value that this schema takes it for. */
  read(texts: readonly string[], separator?: string): unknown {
    const { types } = this;
    if (types.includes("array"))
      return texts
        .flatMap((text) => (separator ? text.split(separator) : text))
        .map((text) => this.inner("items").read([text]));
    const [text = ""] = texts;
    if (texts.length > 1 && new Set(texts).size > 1) return texts;
    const isNumber =
      /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/.test(text) && (types.includes("integer") || types.includes("number"));
    if (isNumber) return Number(text);
    if (types.includes("boolean") && /^(true|false)$/.test(text)) return text === "true";
    try {
      return types.includes("object") ? JSON.parse(text) : text;
    } catch {
      return text;
    }
  }
}
