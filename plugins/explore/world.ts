import type { DataPath } from "runsheet/kit";
import { type ApiOperation, namesIn } from "runsheet/kit/openapi";
import type { Client } from "./client.ts";
import { type Draft, isSuccess, partsOf, type Reply, targetSlot, withSetup, withSlot } from "./draft.ts";
import { collectionOf, idFor, isGeneric, type Resources } from "./resources.ts";

const MOST_SOURCES = 5;
const MOST_DEPENDENTS = 3;
const REFERENCE = /[a-z](Ids?|[_-]ids?)$/;

/** The things that one case has made or found, for its requests to refer to. */
export class World {
  readonly #client: Client;
  readonly #resources: Resources;
  /** By collection, and by parameter name. */
  readonly #things = new Map<string, Reply>();
  readonly #working = new Map<ApiOperation, Draft>();
  /** Those that refused every request, and those that are being asked now. */
  readonly #unusable = new Set<ApiOperation>();

  /** How often it has looked further, for a request that was refused. */
  #guesses = 0;

  constructor(client: Client, resources: Resources) {
    this.#client = client;
    this.#resources = resources;
  }

  /** Deletes what it made. Later requests get new things. */
  async reset(): Promise<void> {
    this.#things.clear();
    await this.#client.tidy();
  }

  /**
   * From now on a field named after a collection, such as `features`, refers to it too; and after that, listings give
   * their next item. False if that could not change a request like this one.
   */
  guessAgain(refused: Draft): boolean {
    this.#guesses++;
    this.#unusable.clear();
    const isListed = withSetup([refused]).some((draft) => draft !== refused && draft.operation.method === "GET");
    const isOpen = this.#references(refused).some(
      ([, name]) => this.#resources.sources(refused.operation, name).length > 0,
    );
    return this.#guesses === 1 ? isOpen : isListed;
  }

  /** None of the guesses helped. */
  stopGuessing(): void {
    this.#guesses = 0;
  }

  /** The request with real ids in its path, and in the fields that name another thing. */
  async bind(start: Draft): Promise<Draft> {
    const { operation } = start;
    let draft = start;
    for (const [path, name] of this.#references(start)) {
      if (Object.hasOwn(this.#resources.values, name)) continue;
      const thing = await this.#thing(operation, name);
      const id = thing && idFor(thing, operation, name, Math.max(0, this.#guesses - 1));
      if (!thing || !id) continue;
      const bound = withSlot(draft, { path, from: thing.draft, origin: id.origin }, id.value);
      const count = (each: Draft): number => this.#client.target.validity(each).broken.length;
      if (count(bound) <= count(draft)) draft = bound;
    }
    return draft;
  }

  #references({ operation, values }: Draft): [path: DataPath, name: string][] {
    const fields = partsOf({ query: values.query, body: values.body }).flatMap(
      ([path, value]): [DataPath, string][] => {
        const name = String(path.findLast((key) => typeof key === "string"));
        const isReference =
          REFERENCE.test(name) ||
          (path.length === 2 && this.#isParameterName(name)) ||
          (this.#guesses > 0 && path.length <= 3 && !isGeneric(name));
        return isReference && typeof value !== "object" ? [[path, name]] : [];
      },
    );
    return [...namesIn(operation.path).map((name): [DataPath, string] => [["path", name], name]), ...fields];
  }

  #isParameterName(name: string): boolean {
    return !isGeneric(name) && this.#things.has(name);
  }

  async #thing(operation: ApiOperation, name: string): Promise<Reply | undefined> {
    const isInPath = namesIn(operation.path).includes(name);
    const keys = [...(isInPath ? [collectionOf(operation, name)] : []), ...(isGeneric(name) ? [] : [name])];
    const known = keys.map((key) => this.#things.get(key)).find(Boolean);
    if (known) return known;
    // What was there before may be read and built on, but never deleted.
    const mustBeOwn = operation.method === "DELETE" && namesIn(operation.path).at(-1) === name;
    const sources = this.#resources.sources(operation, name).filter((each) => !this.#unusable.has(each));
    const creators = sources.filter(({ method }) => method !== "GET").slice(0, MOST_SOURCES);
    const listings = mustBeOwn ? [] : sources.filter(({ method }) => method === "GET").slice(0, MOST_SOURCES);
    for (const source of [...creators, ...listings]) {
      const reply = await this.obtain(source);
      if (!reply || !idFor(reply, operation, name)) continue;
      for (const key of keys) this.#things.set(key, reply);
      return reply;
    }
    return undefined;
  }

  /** The operations that create something which refers to what `creator` makes. */
  dependents(creator: ApiOperation): ApiOperation[] {
    const refers = (operation: ApiOperation): boolean => {
      const [start] = this.#resources.starts(operation);
      const names = start ? this.#references(start).map(([, name]) => name) : [];
      return names.some((name) => this.#resources.sources(operation, name)[0] === creator);
    };
    return this.#resources.creators().filter(refers).slice(0, MOST_DEPENDENTS);
  }

  /** The answer to the first ordinary request that an operation takes. */
  async obtain(operation: ApiOperation): Promise<Reply | undefined> {
    this.#unusable.add(operation);
    const working = this.#working.get(operation);
    for (const start of working ? [working] : this.#resources.starts(operation)) {
      const draft = this.#client.refill(await this.bind({ ...start, key: Symbol(operation.label) }));
      const reply = await this.#client.send(draft);
      if (!reply || !isSuccess(reply)) continue;
      this.#working.set(operation, start);
      this.#unusable.delete(operation);
      return reply;
    }
    return undefined;
  }

  /** Whether a request would change or delete something that this case only guessed the id of. */
  async wouldHarm(draft: Draft): Promise<boolean> {
    const { operation, values } = draft;
    const name = namesIn(operation.path).at(-1);
    if (name === undefined || !["DELETE", "PUT", "PATCH"].includes(operation.method)) return false;
    if (targetSlot(draft)) return false;
    const value = values.path?.[name];
    if (value === this.#resources.values[name]) return operation.method === "DELETE" && operation.path.endsWith("}");
    const reader = this.#resources.sibling(operation, "GET");
    const [start] = reader ? this.#resources.starts(reader) : [];
    // With no way to look, only an id that is invalid, or too long to be anyone's, is safe.
    if (!start) return this.#client.target.validity(draft).isValid && String(value).length < 8;
    const given = namesIn(operation.path).map((each) => values.path?.[each]);
    const path = Object.fromEntries(namesIn(start.operation.path).map((each, at) => [each, given[at]]));
    const reply = await this.#client.send({ ...start, values: { ...start.values, path } });
    return reply === undefined || isSuccess(reply);
  }
}
