// setNextRequest. The variable `next` names the request whose turn it is.
import type { Mapping } from "runsheet/kit";
import { claim, literal, quoted } from "../text.ts";
import type { Item } from "./collection.ts";

export const MOST_ROUNDS = 1000;

/** A run of requests that no jump leaves or enters. */
export interface Stretch {
  from: number;
  to: number;
  goesBack: boolean;
  isComputed: boolean;
  /** Its scripts only ever stop the run. */
  onlyStops: boolean;
}

export class Jumps {
  readonly stretches: Stretch[] = [];
  readonly #items: readonly Item[];
  readonly #keys: string[];

  constructor(items: readonly Item[]) {
    this.#items = items;
    const taken = new Set<string>();
    // Of two requests with one name, Postman jumps to the later.
    this.#keys = items
      .toReversed()
      .map(({ name }) => claim(name, taken, (count) => `${name} (${count})`))
      .toReversed();
    const last = items.length - 1;
    const spans = items.flatMap((item, at) =>
      item.scripts
        .flatMap(({ usage }) => usage.jumps)
        .map((name): Stretch => {
          if (name === undefined) return { from: 0, to: last, goesBack: true, isComputed: true, onlyStops: false };
          const target = name === null ? -1 : this.#indexOf(name);
          if (target < 0) return { from: at, to: last, goesBack: false, isComputed: false, onlyStops: name === null };
          return {
            from: Math.min(at, target),
            to: Math.max(at, target),
            goesBack: target <= at,
            isComputed: false,
            onlyStops: false,
          };
        }),
    );
    for (const span of spans.toSorted((a, b) => a.from - b.from)) {
      const open = this.stretches.at(-1);
      if (!open || span.from > open.to) this.stretches.push(span);
      else {
        open.to = Math.max(open.to, span.to);
        open.goesBack ||= span.goesBack;
        open.isComputed ||= span.isComputed;
        open.onlyStops &&= span.onlyStops;
      }
    }
  }

  #indexOf(target: string): number {
    const byId = this.#items.findLastIndex(({ id }) => id === target);
    return byId >= 0 ? byId : this.#items.findLastIndex(({ name }) => name === target);
  }

  /** Null for a name that no request has, which stops the run. */
  target(name: string): string | null {
    return this.#keys[this.#indexOf(name)] ?? null;
  }

  /** The steps of a stretch, given the step of each request in it. */
  arranged({ from, to, goesBack, isComputed, onlyStops }: Stretch, requests: readonly Mapping[]): Mapping[] {
    const keys = this.#keys.slice(from, to + 1);
    const start = { value: literal(keys[0] as string), as: "next" };
    if (onlyStops)
      return [
        start,
        ...requests.map(({ name, ...rest }, index) => ({
          name,
          skip_if: index > 0 ? "next == null" : undefined,
          ...rest,
        })),
      ];
    // A script that was kept may name a request by its id.
    const strings = new Set(this.#items.flatMap(({ scripts }) => scripts.flatMap(({ usage }) => usage.strings)));
    const spellings = keys.map((key, index) => {
      const { id } = this.#items[from + index] as Item;
      return [key, ...(id !== undefined && strings.has(id) ? [id] : [])].map(quoted);
    });
    const turns = requests.map(({ name, steps, ...rest }, index) => {
      const own = spellings[index] as string[];
      const following = keys[index + 1];
      const pass = { value: following === undefined ? null : literal(following), as: "next" };
      return {
        name,
        skip_if: own.length === 1 ? `next != ${own[0]}` : `next not in [${own.join(", ")}]`,
        ...rest,
        steps: [pass, ...(steps as Mapping[])],
      };
    });
    if (!goesBack) return [start, ...turns];
    const goesOn = isComputed ? `next in [${spellings.flat().join(", ")}]` : "next != null";
    return [start, { while: { if: goesOn, max: MOST_ROUNDS }, steps: turns }];
  }
}
