import type { Histogram } from "hdr-histogram-js";
import { loadLibrary } from "../base/lazy.ts";

type Library = typeof import("hdr-histogram-js");

export interface StoredTally {
  count: number;
  errors: number;
  failedCases: number;
  /** Microseconds, as a compressed HdrHistogram in base64, which other HdrHistogram tools read too. */
  histogram: string;
}

/** How often something happened, how often it failed, and how long it took. Its size does not depend on the count. */
export class Tally {
  count = 0;
  errors = 0;
  /** Of an operation: the cases that failed right after it. */
  failedCases = 0;
  readonly #histogram: Histogram;

  constructor(digits: 2 | 3 = 3) {
    const { build } = loadLibrary<Library>("hdr-histogram-js");
    this.#histogram = build({ bitBucketSize: 64, autoResize: true, numberOfSignificantValueDigits: digits });
  }

  static from({ count, errors, failedCases, histogram }: StoredTally, digits?: 2 | 3): Tally {
    const tally = Object.assign(new Tally(digits), { count, errors, failedCases });
    tally.#histogram.add(loadLibrary<Library>("hdr-histogram-js").decodeFromCompressedBase64(histogram, 64));
    return tally;
  }

  /** How many of the counted have a time. */
  get timed(): number {
    return this.#histogram.totalCount;
  }

  record(milliseconds: number): void {
    this.count++;
    this.#histogram.recordValue(Math.max(1, Math.round(milliseconds * 1000)));
  }

  /** In milliseconds. 100 gives the longest. */
  percentile(percent: number): number {
    return this.#histogram.getValueAtPercentile(Math.min(100, Math.max(0, percent))) / 1000;
  }

  add(other: Tally): this {
    this.count += other.count;
    this.errors += other.errors;
    this.failedCases += other.failedCases;
    if (other.timed > 0) this.#histogram.add(other.#histogram);
    return this;
  }

  stored(): StoredTally {
    const histogram = loadLibrary<Library>("hdr-histogram-js").encodeIntoCompressedBase64(this.#histogram);
    return { count: this.count, errors: this.errors, failedCases: this.failedCases, histogram };
  }
}

export function sumOf(tallies: Iterable<Tally>): Tally {
  return [...tallies].reduce((sum, each) => sum.add(each), new Tally());
}
