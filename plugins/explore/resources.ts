import type { DataPath, Mapping, Random } from "runsheet/kit";
import { type ApiOperation, namesIn, shapeOf } from "runsheet/kit/openapi";
import { valueAt } from "#helpers";
import { type Draft, isSuccess, partsOf, type Reply, withSlot } from "./draft.ts";
import { type FoundId, findId, linkedId, plain, stem } from "./ids.ts";
import { startsOf } from "./starts.ts";
import type { Target } from "./target.ts";

const shape = (path: string): string => shapeOf(path).replace(/\/$/, "");
const nounOf = (path: string): string => stem(shape(path).split("/").at(-1) ?? "");

/** The shape of the path before a parameter, which names a collection. */
export function collectionOf({ path }: ApiOperation, name: string): string {
  return shape(path.slice(0, path.indexOf(`{${name}}`))).replace(/(\/\{\})+$/, "");
}

/** A name such as `id` means something else under each collection. */
export const isGeneric = (name: string): boolean => /^(id|uuid|name|key|slug|type|value|token|code)$/i.test(name);

/** How the operations of a document belong together, as their paths and links tell. */
export class Resources {
  readonly values: Mapping;
  readonly #operations: readonly ApiOperation[];
  readonly #target: Target;
  readonly #random: Random;

  constructor(operations: readonly ApiOperation[], values: Mapping, target: Target, random: Random) {
    this.#operations = operations;
    this.values = values;
    this.#target = target;
    this.#random = random;
  }

  starts(operation: ApiOperation): Generator<Draft> {
    return startsOf(operation, (parameter) => this.#target.isSupplied(parameter), this.values, this.#random);
  }

  /** The places in a request that hold a value from the config. */
  configured({ values }: Draft): { path: DataPath }[] {
    return Object.entries(this.values)
      .flatMap(([name, value]) => Object.keys(values).map((place) => ({ path: [place, name], value })))
      .filter(({ path, value }) => valueAt(values, path) === value);
  }

  /** Operations that may give a value for a name, the likeliest first: those that create, and then those that list. */
  sources(operation: ApiOperation, name: string): ApiOperation[] {
    const isInPath = namesIn(operation.path).includes(name);
    const alike = isGeneric(name) ? [] : this.#operations.filter((each) => namesIn(each.path).includes(name));
    const own = isInPath ? [collectionOf(operation, name)] : [];
    const collections = [...own, ...alike.map((each) => collectionOf(each, name))];
    const nouns = [...own.map(nounOf), stem(name.replace(/[_-]?(ids?|name|key|slug)$/i, ""))].filter(Boolean);
    const related = (method: string, paths: string[], names: string[]): ApiOperation[] => {
      const all = this.#operations.filter((each) => each.method === method);
      return [
        ...paths.flatMap((path) => all.filter((each) => shape(each.path) === path)),
        ...all.filter((each) => names.includes(nounOf(each.path))).sort((a, b) => a.path.length - b.path.length),
      ];
    };
    const linking = this.#operations.filter(({ responses }) =>
      responses.some(({ links }) =>
        links.some(
          (link) => link.operation === operation && (name in link.parameters || `path.${name}` in link.parameters),
        ),
      ),
    );
    const putting = this.#operations.filter(
      (each) => each.method === "PUT" && shape(each.path) === `${own[0]}/{}` && this.#documents201(each),
    );
    const ranked = [
      ...linking.filter(({ method }) => method === "POST"),
      ...related("POST", own, []),
      ...putting,
      ...related("POST", [], nouns),
      ...related("POST", collections, []),
      ...linking,
      ...related("GET", own, nouns),
      ...related("GET", collections, []),
    ];
    return [...new Set(ranked)].filter((each) => each !== operation);
  }

  #documents201({ responses }: ApiOperation): boolean {
    return responses.some(({ status }) => status === "201");
  }

  /** Those that post to a collection, as far as the document tells, and not to an action such as `/cancel`. */
  creators(): ApiOperation[] {
    const posts = this.#operations.filter(({ method }) => method === "POST");
    return posts.filter((each) => this.#documents201(each) || this.#onItem(each, "DELETE").length > 0);
  }

  /** Where 201 is documented, 200 means that the thing was there already. */
  isCreation(reply: Reply): boolean {
    const { operation } = reply.draft;
    if (reply.status === 201) return operation.method === "POST" || operation.method === "PUT";
    return operation.method === "POST" && isSuccess(reply) && !this.#documents201(operation);
  }

  /** The operation with this method on the very thing, or things, that an operation's path names. */
  sibling({ path }: ApiOperation, method: string): ApiOperation | undefined {
    return this.#operations.find((each) => each.method === method && shape(each.path) === shape(path));
  }

  /** Those on one item of the collection that an operation posts to, the most precise first. */
  #onItem(creator: ApiOperation, method: string): ApiOperation[] {
    const collection = shape(creator.path);
    const isItem = ({ path }: ApiOperation): boolean =>
      shape(path).startsWith(collection) && /^(\/\{\})+$/.test(shape(path).slice(collection.length));
    const linked = creator.responses
      .flatMap(({ links }) => links.flatMap((link) => link.operation ?? []))
      .filter((each) => this.#operations.includes(each) && each.path.endsWith("}"));
    const items = this.#operations.filter(isItem).sort((a, b) => b.path.length - a.path.length);
    // A link may as well lead to the thing's owner, so it is followed only where no path says better.
    const isOnlyLink = items.length === 0 && new Set(linked.map(({ path }) => shape(path))).size === 1;
    const isAbove = ({ path }: ApiOperation): boolean => collection.startsWith(shape(path));
    const own = isOnlyLink ? linked.filter((each) => !isAbove(each)) : items;
    return [...own, ...this.#shallow(creator)].filter((each) => each.method === method);
  }

  /**
   * What is made under its owner may live at the top: `/projects/{id}/tasks` makes a `/tasks/{id}`. Not where
   * `POST /tasks` exists too, since the nested one may then only attach a task that was there before.
   */
  #shallow(creator: ApiOperation): ApiOperation[] {
    const [, root, noun] = /^([^{]*)\/[^/]+\/\{\}.*\/([^/{]+)$/.exec(shape(creator.path)) ?? [];
    const at = (path: string): ApiOperation[] => this.#operations.filter((each) => shape(each.path) === path);
    if (noun === undefined || at(`${shape(creator.path)}/{}`).length > 0) return [];
    return at(`${root}/${noun}`).some(({ method }) => method === "POST") ? [] : at(`${root}/${noun}/{}`);
  }

  /** Whether any operation deletes what this one creates. */
  isDeletable(creator: ApiOperation): boolean {
    return this.#next(creator, "DELETE") !== undefined;
  }

  #next(operation: ApiOperation, method: string): ApiOperation | undefined {
    return operation.method === "POST" ? this.#onItem(operation, method)[0] : this.sibling(operation, method);
  }

  /** A request about the thing that an exchange created, changed or deleted. */
  followUp(reply: Reply, method: string, idOf = idFor): Draft | undefined {
    const { operation } = reply.draft;
    const next = this.#next(operation, method);
    const draft = next && this.about(reply, next, idOf);
    return draft && this.#shallow(operation).includes(draft.operation) && wasNamed(reply, draft) ? undefined : draft;
  }

  /** The request that deletes what an exchange created, even under an id that the document forbids. */
  deletionOf(reply: Reply): Draft | undefined {
    const anyId: typeof idFor = (each, _next, name) => {
      const id = findId(each, name, undefined);
      return id?.isCertain ? id : undefined;
    };
    return this.followUp(reply, "DELETE") ?? this.followUp(reply, "DELETE", anyId);
  }

  /** A request to `next`, whose path is filled from an exchange. */
  about(reply: Reply, next: ApiOperation, idOf = idFor): Draft | undefined {
    const { operation } = reply.draft;
    const inherited = shape(next.path).startsWith(shape(operation.path)) ? namesIn(operation.path) : [];
    let [draft] = this.starts(next);
    let isCertain = reply.status !== 202;
    for (const [at, name] of namesIn(next.path).entries()) {
      const id = linkedId(reply, next, name) ?? sentId(reply, inherited[at]) ?? idOf(reply, next, name);
      if (!id || !draft) return undefined;
      isCertain &&= id.isCertain;
      draft = withSlot(draft, { path: ["path", name], from: reply.draft, origin: id.origin }, id.value);
    }
    if (!draft || !isCertain || next.method !== "GET" || !next.path.endsWith("}")) return draft;
    // Under another parameter's name, the same place in a path may take another kind of key.
    if (operation.method === "DELETE") return next.path === operation.path ? { ...draft, expects: "absent" } : draft;
    return this.isCreation(reply) ? { ...draft, expects: "present" } : draft;
  }
}

/** Whether a request itself named the thing that `next` is about, which was then there before. */
function wasNamed({ draft }: Reply, next: Draft): boolean {
  const [id] = Object.values(next.values.path ?? {});
  const noun = nounOf(draft.operation.path);
  return partsOf(draft.values.body).some(([path, value]) => {
    const name = plain(path.findLast((key) => typeof key === "string"));
    const isReference = typeof value === "string" || ["", noun].includes(stem(name.replace(/ids?$/, "")));
    return isReference && String(value) === String(id);
  });
}

function sentId({ draft }: Reply, name: string | undefined): FoundId | undefined {
  if (name === undefined) return undefined;
  return { origin: { part: "sent", path: ["path", name] }, value: draft.values.path?.[name], isCertain: true };
}

/** What an exchange gives for a parameter or field of an operation. A listing gives that of `item`, or of its first. */
export function idFor(reply: Reply, operation: ApiOperation, name: string, item = 0): FoundId | undefined {
  const source = reply.draft.operation;
  const { model } = operation.parameters.find((each) => each.name === name) ?? {};
  const put = source.method === "PUT" ? sentId(reply, namesIn(source.path).at(-1)) : undefined;
  return linkedId(reply, operation, name) ?? put ?? findId(reply, name, model, item) ?? findId(reply, name, model);
}
