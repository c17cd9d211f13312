import fc from "fast-check";
import { seededRandom } from "../../src/base/random.ts";

/** Seeded, so that a failure repeats. FUZZ_SEED and FUZZ_RUNS are for a longer search by hand. */
const search = (runs) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? runs),
});

export function holds(runs, ...parts) {
  fc.assert(fc.property(...parts), search(runs));
}

export function holdsAsync(runs, ...parts) {
  return fc.assert(fc.asyncProperty(...parts), search(runs));
}

/** Text put together from pieces that mean something to a parser, which random letters would rarely hit. */
export function soup(pieces, maxLength = 12) {
  const piece = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ maxLength: 2, unit: "binary" }),
  );
  return fc.array(piece, { maxLength, size: "max" }).map((all) => all.join(""));
}

export function scopeWith(vars) {
  return { vars, host: { env: {}, random: seededRandom(1), secret() {} } };
}

/** JSON data as a file would give it: plain objects, and no negative zero. */
export const json = fc.jsonValue({ maxDepth: 3 }).map((value) => JSON.parse(JSON.stringify(value)));
