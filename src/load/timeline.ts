import { Tally } from "./tally.ts";

const MOST_SLICES = 240;
const FIRST_SLICE_MS = 250;

/** Requests over time. When the slices run out, each pair becomes one, so a long run needs no more memory. */
export class Timeline {
  sliceMs: number;
  slices: Tally[];

  constructor(sliceMs = FIRST_SLICE_MS, slices: Tally[] = []) {
    this.sliceMs = sliceMs;
    this.slices = slices;
  }

  at(milliseconds: number): Tally {
    while (milliseconds >= this.sliceMs * MOST_SLICES) this.#widen();
    const index = Math.floor(milliseconds / this.sliceMs);
    while (this.slices.length <= index) this.slices.push(new Tally(2));
    return this.slices[index] as Tally;
  }

  /** Lays another run over this one, from the start of each. */
  add(other: Timeline): void {
    while (this.sliceMs < other.sliceMs) this.#widen();
    for (const [index, slice] of other.slices.entries()) this.at(index * other.sliceMs).add(slice);
  }

  #widen(): void {
    const narrow = this.slices;
    this.sliceMs *= 2;
    this.slices = narrow.flatMap((slice, index) =>
      index % 2 === 0 ? slice.add(narrow[index + 1] ?? new Tally(2)) : [],
    );
  }
}
