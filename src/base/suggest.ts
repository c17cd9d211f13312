import { loadLibrary } from "./lazy.ts";

const MOST_CHOICES_LISTED = 12;

/** The candidate that `typed` is most likely a misspelling of. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  const { distance } = loadLibrary<typeof import("fastest-levenshtein")>("fastest-levenshtein");
  const letters = (word: string): string => [...word.toLowerCase()].sort().join("");
  let best: string | undefined;
  let limit = Math.max(1, Math.round(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    let edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    // Two swapped letters are one slip of the fingers, though they count as two edits.
    if (edits === 2 && letters(typed) === letters(candidate)) edits = 1;
    if (edits < limit && edits < typed.length && candidate !== typed) [best, limit] = [candidate, edits];
  }
  return best;
}

/** A hint for an unknown name: the nearest candidate, or else the choices when they are few. */
export function didYouMean(typed: string, candidates: Iterable<string>): string | undefined {
  const choices = [...new Set(candidates)];
  const best = nearest(typed, choices);
  if (best !== undefined) return `did you mean "${best}"?`;
  return choices.length > 0 && choices.length <= MOST_CHOICES_LISTED ? `known: ${choices.join(", ")}` : undefined;
}
