import type { DataPath } from "../../base/types.ts";
import { isMapping } from "../../base/values.ts";
import { scalarKey } from "../../template/compare.ts";
import { isHeaders } from "../../template/headers.ts";
import { fieldOf } from "../../template/operators.ts";
import type { Pin } from "./check.ts";

/** So few are quicker to try than to sort further. */
const FEW = 2;

/** Some items of a list, which can be narrowed to those that have a scalar at a path. Each narrowing is worked out once. */
export class Candidates {
  /** Into the list. */
  readonly indexes: number[] = [];
  readonly #values: readonly unknown[];
  readonly #byPath = new Map<string, Map<unknown, Candidates> | undefined>();
  #byKey: Map<unknown, Candidates> | "unknown" | undefined;

  private constructor(values: readonly unknown[]) {
    this.#values = values;
  }

  static all(values: readonly unknown[]): Candidates {
    const all = new Candidates(values);
    for (const index of values.keys()) all.indexes.push(index);
    return all;
  }

  /** Every item that has these pins is among them, and maybe some that have not. */
  with(pins: readonly Pin[]): Candidates {
    let found: Candidates = this;
    const firstKey = pins[0]?.[0][0];
    if (firstKey !== undefined) found = this.#withKey(firstKey);
    for (const [path, scalar] of pins) {
      if (found.indexes.length <= FEW) break;
      const groups = found.#groupedAt(path);
      if (groups) found = groups.get(scalarKey(scalar)) ?? new Candidates([]);
    }
    return found;
  }

  /** Where each item has keys of its own, this spares a look at all of them for each key. */
  #withKey(key: string | number): Candidates {
    if (this.#byKey === undefined) {
      const arePlain = this.#values.every((value) => isMapping(value) && !isHeaders(value));
      this.#byKey = arePlain ? this.#grouped((value) => Object.keys(value as object)) : "unknown";
    }
    return this.#byKey === "unknown" ? this : (this.#byKey.get(key) ?? new Candidates([]));
  }

  /** Nothing for a path through headers, where "0" matches 0. */
  #groupedAt(path: DataPath): Map<unknown, Candidates> | undefined {
    const name = JSON.stringify(path);
    if (!this.#byPath.has(name)) {
      let meetsHeaders = false;
      const step = (holder: unknown, key: string | number): unknown => {
        meetsHeaders ||= isHeaders(holder);
        return fieldOf(holder, key);
      };
      const groups = this.#grouped((value) => [scalarKey(path.reduce(step, value))]);
      this.#byPath.set(name, meetsHeaders ? undefined : groups);
    }
    return this.#byPath.get(name);
  }

  #grouped(keysOf: (value: unknown) => unknown[]): Map<unknown, Candidates> {
    const groups = new Map<unknown, Candidates>();
    for (const index of this.indexes) {
      for (const key of keysOf(this.#values[index])) {
        const group = groups.get(key) ?? new Candidates(this.#values);
        group.indexes.push(index);
        groups.set(key, group);
      }
    }
    return groups;
  }
}
