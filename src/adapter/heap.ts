import { loadLibrary } from "../base/lazy.ts";

const MANY_CASES = 5000;

/** node:test keeps every case until the end, and V8 lets garbage pile up to three times what is kept. */
export function limitHeapGrowth(cases: number): void {
  // A V8 that does not know a flag complains.
  if (cases < MANY_CASES || Number.parseInt(process.versions.v8, 10) > 13) return;
  loadLibrary<typeof import("node:v8")>("node:v8").setFlagsFromString("--heap-growing-percent=50");
}
