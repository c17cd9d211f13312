// Gives as many matchers as possible an item of their own. Trying every pair would take minutes on a long list, so a
// matcher tries only the items that have its literal values, and matchers that are written alike search as one.
import { ValueIndex } from "../../template/value-index.ts";
import type { MatchScope } from "../types.ts";
import { Candidates } from "./candidates.ts";
import { type Check, passes, type Subject } from "./check.ts";
import { type Asking, after, answering, type Later } from "./later.ts";

export interface Unpaired {
  /** The indexes of the matchers that got no item. */
  lacking: number[];
  /** The indexes of the items that no matcher got. */
  leftOver: number[];
}

/** Matchers that are written alike. */
interface Group {
  check: Check;
  indexes: number[];
  candidates: Candidates;
  /** How many items it has. */
  held: number;
  /** By item, so that no pair is tried twice. */
  verdicts: Map<number, boolean>;
}

/** `from` could take `item`, if the group that holds it found another. */
interface Handover {
  from: Group;
  item: number;
}

export function pairUp(checks: Check[], sources: unknown[], items: Subject[], scope: MatchScope): Later<Unpaired> {
  const all = Candidates.all(items.map(({ value }) => value));
  const alike = new ValueIndex<number>();
  const groups = new Map<number, Group>();
  for (const [index, check] of checks.entries()) {
    const first = alike.keep(sources[index], index);
    if (first === index) {
      const candidates = all.with(check.pins?.(scope) ?? []);
      groups.set(index, { check, indexes: [], candidates, held: 0, verdicts: new Map() });
    }
    groups.get(first)?.indexes.push(index);
  }
  return answering(new Pairing(items, scope).run([...groups.values()]));
}

class Pairing {
  readonly #items: Subject[];
  readonly #scope: MatchScope;
  readonly #owners = new Map<number, Group>();
  /** How many at the start of each set of candidates are taken. An item that is taken never becomes free again. */
  readonly #taken = new Map<Candidates, number>();
  /** From these no chain of handovers leads to a free item, now or later. */
  readonly #stuck = new Set<Group>();

  constructor(items: Subject[], scope: MatchScope) {
    this.#items = items;
    this.#scope = scope;
  }

  *run(groups: Group[]): Asking<Unpaired> {
    // The choosiest go first, which leaves little to hand over.
    for (const group of groups.toSorted((a, b) => a.candidates.indexes.length - b.candidates.indexes.length))
      yield* this.#takeFree(group);
    for (const group of groups) {
      while (group.held < group.indexes.length && !this.#stuck.has(group)) yield* this.#makeRoom(group);
    }
    return {
      lacking: groups.flatMap(({ indexes, held }) => indexes.slice(held)).sort((a, b) => a - b),
      leftOver: [...this.#items.keys()].filter((item) => !this.#owners.has(item)),
    };
  }

  #fits({ check, verdicts }: Group, item: number): Later<boolean> {
    return (
      verdicts.get(item) ??
      after(check(this.#items[item] as Subject, this.#scope), (found) => {
        verdicts.set(item, passes(found));
        return passes(found);
      })
    );
  }

  *#takeFree(group: Group): Asking<void> {
    const { indexes } = group.candidates;
    let start = this.#taken.get(group.candidates) ?? 0;
    while (this.#owners.has(indexes[start] as number)) start++;
    this.#taken.set(group.candidates, start);
    for (let place = start; place < indexes.length && group.held < group.indexes.length; place++) {
      const item = indexes[place] as number;
      if (this.#owners.has(item)) continue;
      const fits = yield this.#fits(group, item);
      if (!fits) continue;
      this.#owners.set(item, group);
      group.held++;
    }
  }

  /** Finds one more item for a group, by the shortest chain of handovers that ends in a free one. */
  *#makeRoom(needy: Group): Asking<void> {
    const reached = new Map<Group, Handover | undefined>([[needy, undefined]]);
    for (const from of reached.keys()) {
      for (const item of from.candidates.indexes) {
        const owner = this.#owners.get(item);
        if (owner && (reached.has(owner) || this.#stuck.has(owner))) continue;
        const fits = yield this.#fits(from, item);
        if (!fits) continue;
        if (owner) {
          reached.set(owner, { from, item });
          continue;
        }
        for (let link: Handover | undefined = { from, item }; link; link = reached.get(link.from))
          this.#owners.set(link.item, link.from);
        needy.held++;
        return;
      }
    }
    for (const group of reached.keys()) this.#stuck.add(group);
  }
}
