import type { DataPath, Random } from "runsheet/kit";
import { type Edge, edgesOf } from "runsheet/kit/edges";
import { type ApiModel, type ApiOperation, isJsonType } from "runsheet/kit/openapi";
import { valueAt } from "#helpers";
import { type Draft, fieldName, reverted, withValue } from "./draft.ts";
import { holdsHost } from "./hosts.ts";
import { bodyMedia, facetsAt, generated } from "./starts.ts";
import type { Target } from "./target.ts";

/** Makes a request from one that works, or nothing if it cannot. */
export type Variation = (base: Draft) => Draft | undefined;

interface Input {
  path: DataPath;
  model: ApiModel;
  required: boolean;
  edges: Edge[];
}

/** Text that trips up escaping, encoding and parsing. None of it does harm where it is run. */
const AWKWARD = [
  ...["😀", "é", "İß", "日本語", "\u202eabc", "a\u0000b", "a\nb", "\t", " ", " a "],
  ...["'", '"', "\\", "%", "%s", "a/b", "../a", "<b>&", "a,b;c", "(*[", "{{a}}"],
  ...["null", "0", "-1", "__proto__", "constructor"],
];
const RANDOM_TRIES = 40;

/** All the ways in which one operation's request is varied. */
export class Inputs {
  readonly #operation: ApiOperation;
  readonly #random: Random;
  readonly #inputs: Input[];

  constructor(operation: ApiOperation, target: Target, random: Random) {
    this.#operation = operation;
    this.#random = random;
    const parameters = operation.parameters
      .filter((parameter) => !target.isSupplied(parameter))
      .map(({ place, name, model, required }) => ({ path: [place, name], model, required }));
    const body = { path: ["body"], model: bodyMedia(operation)?.model, required: operation.body?.required ?? false };
    this.#inputs = [...parameters, body].flatMap(({ model, ...rest }) =>
      model ? { ...rest, model, edges: edgesOf(model, { thorough: true }) } : [],
    );
  }

  examples(): Variation[] {
    const { parameters } = this.#operation;
    const own = parameters.filter(({ place, name }) =>
      this.#inputs.some(({ path }) => path[0] === place && path[1] === name),
    );
    return [
      ...own.flatMap(({ place, name, examples }) => examples.map((value) => set([place, name], value))),
      ...(bodyMedia(this.#operation)?.examples ?? []).map((value) => set(["body"], value)),
    ];
  }

  /** Shallow fields first, so that a short budget reaches each of them. */
  boundaries(): Variation[] {
    const isJson = isJsonType(bodyMedia(this.#operation)?.mediaType ?? "");
    const edges = this.#inputs.flatMap((input) => input.edges.map((edge) => ({ input, edge })));
    return [
      ...this.#inputs.filter(({ path }) => path[0] !== "path").map(({ path }) => set(path, undefined)),
      ...edges.sort((a, b) => a.edge.path.length - b.edge.path.length).map(({ input, edge }) => this.#on(input, edge)),
      ...(isJson ? [set(["body"], Buffer.from("{"))] : []),
    ];
  }

  #on({ path }: Input, edge: Edge): Variation {
    return (base) => {
      const made = edge.make(this.#random, valueAt(base.values, path));
      // Outside a body, null and a nested value have no spelling that all servers read alike.
      if (!made || (path[0] !== "body" && !edge.isValid && isShapeless(valueAt(made.value, edge.path), edge)))
        return undefined;
      return withValue(base, path, made.value);
    };
  }

  /** Each awkward text in each field that takes text, one field after another, with whole random requests between. */
  random(): Variation[] {
    if (this.#inputs.length === 0) return [];
    const fields = new Map<string, [Input, Edge]>();
    for (const input of this.#inputs) {
      for (const edge of input.edges.filter(({ isValid }) => isValid)) {
        const name = fieldName([...input.path, ...edge.path]);
        if (!fields.has(name) && takesText(input.model, edge.path)) fields.set(name, [input, edge]);
      }
    }
    const awkward = AWKWARD.map((text) => [...fields.values()].map((field) => this.#awkward(...field, text)));
    return Array.from({ length: RANDOM_TRIES }, (_each, at) => [this.mixed(at % 3), ...(awkward[at] ?? [])]).flat();
  }

  #awkward(input: Input, edge: Edge, text: string): Variation {
    const path = [...input.path, ...edge.path];
    return (base) => {
      const start = typeof valueAt(base.values, path) === "string" ? base : this.#on(input, edge)(base);
      const usual = start && valueAt(start.values, path);
      if (!start || typeof usual !== "string") return undefined;
      const spliced = text + [...usual].slice([...text].length).join("");
      const texts = holdsHost(usual) ? [text + usual] : [text, spliced];
      const drafts = texts.map((each) => withValue(start, path, each));
      return drafts.find(({ values }) => input.model.fits(valueAt(values, input.path))) ?? drafts.at(-1);
    };
  }

  /** Random valid values throughout, real ids apart, and then some edges on top. */
  mixed(edgeCount: number): Variation {
    const pick = <Item>(items: Item[]): Item | undefined => items[Math.floor(this.#random() * items.length)];
    return (base) => {
      const fullness = this.#random();
      const optional = fullness < 0.4 ? "all" : "some";
      const free = this.#inputs.filter(({ path }) => path[0] !== "path");
      let draft = base;
      for (const { path, model, required } of free) {
        const chance = this.#random();
        const isSent = required || path[0] === "body" || optional === "all" || chance < 0.5;
        if (isSent) draft = withValue(draft, path, generated(model, this.#random, optional));
      }
      for (const slot of base.slots)
        if ("from" in slot && valueAt(draft.values, slot.path) !== undefined) draft = reverted(draft, slot.path, base);
      const edges = free.flatMap((input) => input.edges.map((edge) => ({ input, edge })));
      for (let count = 0; count < edgeCount; count++) {
        const chosen = pick(edges.filter(({ edge }) => edge.isValid || count > 0));
        draft = (chosen && this.#on(chosen.input, chosen.edge)(draft)) ?? draft;
      }
      return draft;
    };
  }
}

function set(path: DataPath, value: unknown): Variation {
  return (base) => withValue(base, path, value);
}

function isShapeless(value: unknown, { why }: Edge): boolean {
  return value === null || (typeof value === "object" && why.includes("the wrong type"));
}

function takesText(model: ApiModel, path: DataPath): boolean {
  const facets = facetsAt(model, path);
  const isFixed = facets.some(
    (facet) => facet.enum || "const" in facet || /^(date|time|uuid|ip)/.test(String(facet.format)),
  );
  return !isFixed && facets.some(({ type }) => [type].flat().includes("string"));
}
