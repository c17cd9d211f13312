import type { Random } from "../../base/random.ts";

/** This try cannot be finished. Another, with other choices, might. */
export class DeadEnd extends Error {}

/** Both ends included. */
export function between(random: Random, least: number, most: number): number {
  return least + Math.floor(random() * (most - least + 1));
}

export function oneOf<Item>(random: Random, items: ArrayLike<Item>): Item {
  return items[Math.floor(random() * items.length)] as Item;
}

export function letters(random: Random, length: number, alphabet = "abcdefghijklmnopqrstuvwxyz"): string {
  return Array.from({ length }, () => oneOf(random, alphabet)).join("");
}

/** The first of some tries that fits, or else the last, for validation to say what is wrong with it. */
export function firstFitting<Value>(
  tries: number,
  make: (attempt: number) => Value,
  fits: (value: Value) => boolean,
): Value {
  for (let attempt = 1; ; attempt++) {
    const value = make(attempt);
    if (attempt >= tries || fits(value)) return value;
  }
}
