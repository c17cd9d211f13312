import type { Problem } from "../base/errors.ts";
import type { Place, Position, Target, TypedNumber } from "../base/types.ts";

export function below(place: Place, ...keys: (string | number)[]): Place {
  return { document: place.document, path: place.path.concat(keys) };
}

export function aimed(place: Place, target: Target): Place {
  return { ...place, target };
}

/** The position of a place, or of a problem inside the value that stands there. */
export function positionOf(place: Place, problem?: Problem): Position {
  const path = problem?.path ?? [];
  const inner = place.shorthand !== undefined && path[0] === place.shorthand ? path.slice(1) : path;
  const target = problem?.target ?? (inner.length === 0 ? place.target : undefined);
  return place.document.locate([...place.path, ...inner], target);
}

/** The numbers such as `1.10` at or below a place, with paths that start there. */
export function typedNumbersAt({ document, path: start }: Place): TypedNumber[] {
  return document.typedNumbers
    .filter(({ path }) => start.every((key, index) => path[index] === key))
    .map(({ path, text }) => ({ path: path.slice(start.length), text }));
}
