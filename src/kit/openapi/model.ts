import type { Direction, JsonSchema, ModelReference, Random, ResolvedModel, SchemaProblem } from "runsheet/kit";
import { overlookedIn, type Resolver, valueAt } from "#helpers";
import type { SpecNode } from "./node.ts";
import { SchemaOutline } from "./outline.ts";
import type { ApiModel } from "./types.ts";

/** How the schemas of one document are read. */
export interface Dialect {
  resolver: Resolver;
  /** OpenAPI 3.0 or Swagger 2.0, which the files that it refers to do not say again. */
  isOld: boolean;
  /** The document was made from a Swagger one, so a pointer into it leads nowhere in the file. */
  isConverted: boolean;
}

/** A run uses few of a large document's schemas, so each is resolved on first use. */
export class LazyModel implements ApiModel {
  readonly #node: SpecNode;
  readonly #dialect: Dialect;
  readonly #direction: Direction;
  #resolved: ResolvedModel | undefined;
  #outline: SchemaOutline | undefined;
  #overlooked: string[] | undefined;

  constructor(node: SpecNode, dialect: Dialect, direction: Direction) {
    this.#node = node;
    this.#dialect = dialect;
    this.#direction = direction;
  }

  get #model(): ResolvedModel {
    this.#resolved ??= this.#dialect.resolver.modelAt(this.#node.target, this.#direction, this.#dialect.isOld);
    return this.#resolved;
  }

  get reference(): ModelReference {
    const { value, reference } = this.#node;
    return this.#dialect.isConverted ? ((valueAt(value, ["$ref"]) ?? value) as ModelReference) : reference;
  }

  get schema(): JsonSchema {
    return this.#model.schema;
  }

  get outline(): SchemaOutline {
    this.#outline ??= new SchemaOutline([this.schema]);
    return this.#outline;
  }

  get overlooked(): string[] {
    this.#overlooked ??= overlookedIn(this.schema);
    return this.#overlooked;
  }

  validate(value: unknown, part?: JsonSchema): SchemaProblem[] {
    return this.#model.validate(value, part);
  }

  fits(value: unknown, part?: JsonSchema): boolean {
    return this.#model.fits(value, part);
  }

  generate(random: Random, options?: Parameters<ResolvedModel["generate"]>[1]): unknown {
    return this.#model.generate(random, options);
  }
}

export function outlineOf(model: ApiModel | undefined): SchemaOutline {
  return model instanceof LazyModel ? model.outline : new SchemaOutline(model ? [model.schema] : []);
}
