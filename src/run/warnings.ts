import type { Warning } from "../base/errors.ts";
import type { Diagnostic, Place } from "../base/types.ts";
import { asList, isMapping, valueAt } from "../base/values.ts";
import { isAllowed, warningAt } from "../source/warnings.ts";
import { fieldOf } from "../template/operators.ts";
import type { NameUse } from "../template/types.ts";
import { type Frame, type Trail, usesIn } from "./frame.ts";
import type { Trace } from "./trace.ts";

/** A warning, with what is needed to place it and to find an `allow` around it. */
export interface Suspicion {
  warning: Warning;
  place: Place;
  trail: Trail | undefined;
  /** It lapses once something checks this action's result, or reads this key of it. */
  unless?: { trace: Trace; key: string };
}

/** The parts of a result that tell how it was asked for, and nothing of the answer. */
const ABOUT_THE_CALL: readonly unknown[] = ["duration_ms", "timings", "request", "http_version"];

/** What has looked suspicious so far in one case. It is nearly always empty, and then costs nothing. */
export class Suspicions {
  #held: Suspicion[] = [];

  get isEmpty(): boolean {
    return this.#held.length === 0;
  }

  add(suspicion: Suspicion): void {
    this.#held.push(suspicion);
  }

  /** A step that failed was not taken for good, so the results in it need no other check. */
  dropWithin(failed: Trace): void {
    if (!this.isEmpty) this.#drop(({ trace }) => failed.holds(trace));
  }

  /** A matcher has passed on a result. One that says only what is absent would pass on an error page too. */
  noteCheck(evidence: readonly Trace[], { document, path }: Place): void {
    if (this.isEmpty) return;
    const matcher = valueAt(document.data, path);
    this.#drop(({ trace, key }) => evidence.includes(trace) && (mentions(matcher, key) || !fitsAnErrorToo(matcher)));
  }

  /** Templates or expressions have read these variables. An unguarded read fails on a result of the wrong shape. */
  noteReads(uses: readonly NameUse[], { memory, session }: Frame): void {
    if (this.isEmpty) return;
    for (const { name, guarded, isNegative, keys = [] } of uses) {
      // An error page is quick too, and lacks whatever must not be there. A field inside the body has to exist.
      const provesShape = !guarded && !ABOUT_THE_CALL.includes(keys[0]) && !(isNegative && keys.length <= 1);
      // `responses[1].status` says nothing of the other responses.
      const item = typeof keys[0] === "number" ? fieldOf(memory.vars[name], keys[0]) : undefined;
      const evidence = session.evidence.get(item as object) ?? session.evidence.get(memory.vars[name] as object) ?? [];
      this.#drop(({ trace, key }) => evidence.includes(trace) && (provesShape || keys.includes(key)));
    }
  }

  /** Empties the list. Gives one diagnostic for each place and rule that nothing allows. */
  take(allowedEverywhere: readonly string[], outer?: Trail): Diagnostic[] {
    const found = new Map<string, Diagnostic>();
    for (const { warning, place, trail } of this.#held.splice(0)) {
      const uses = [...usesIn(trail), ...usesIn(outer)];
      const around = [place, ...uses.map((use) => use.place)];
      if (asList(allowedEverywhere).includes(warning.rule) || around.some((each) => isAllowed(each, warning.rule)))
        continue;
      // The scenario's author wrote the phrase, and not its pattern.
      const phrase = uses.findLast(({ kind }) => kind === "phrase");
      const diagnostic = phrase
        ? warningAt(phrase.place, { ...warning, path: undefined, target: undefined })
        : warningAt(place, warning);
      const { file, line, column } = diagnostic.position ?? {};
      found.set(`${file}:${line}:${column} ${warning.rule}`, diagnostic);
    }
    return [...found.values()];
  }

  #drop(lapses: (unless: NonNullable<Suspicion["unless"]>) => boolean): void {
    this.#held = this.#held.filter(({ unless }) => !unless || !lapses(unless));
  }
}

/** Whether a matcher has this key anywhere. */
export function mentions(matcher: unknown, key: string): boolean {
  if (Array.isArray(matcher)) return matcher.some((item) => mentions(item, key));
  return isMapping(matcher) && Object.keys(matcher).some((each) => each === key || mentions(matcher[each], key));
}

function fitsAnErrorToo(matcher: unknown): boolean {
  if (!isMapping(matcher)) return false;
  return isOnlyNegative(Object.fromEntries(Object.entries(matcher).filter(([key]) => !ABOUT_THE_CALL.includes(key))));
}

function isOnlyNegative(matcher: unknown): boolean {
  if (!isMapping(matcher)) return false;
  return Object.entries(matcher).every(([key, value]) => {
    if (key === "$not" || key === "$ne") return true;
    if (key === "$exists") return value === false;
    return (key === "$each" || !key.startsWith("$")) && isOnlyNegative(value);
  });
}
