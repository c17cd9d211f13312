import { InvalidInput, ScenarioMistake } from "../base/errors.ts";
import type { Mapping, Place } from "../base/types.ts";
import { PlacedError } from "../plan/variables.ts";
import type { Frame, Trail } from "./frame.ts";
import type { Result } from "./latest.ts";
import type { Trace } from "./trace.ts";

const LONGEST_CHAIN = 10;

/** An error on its way out of the steps, with what is needed to point at the user's file. */
export class StepError {
  readonly error: unknown;
  readonly place: Place | undefined;
  trail: Trail | undefined;
  evidence: readonly Trace[];
  /** What went wrong before, such as the last attempt before a timeout. */
  earlier: StepError | undefined;
  /** The checks that had failed softly when this came, in order. They share its fate. */
  before: StepError[] = [];
  /** It failed softly itself, so the steps go on once no guard takes it. */
  wasSoft = false;
  /** It came from an action that checks something by itself, as `exec` does the exit code. */
  isVerdict = false;
  /** What a phrase's own action had given when a nested step failed. */
  reached: Result | undefined;

  constructor(error: unknown, place?: Place, trail?: Trail, evidence: readonly Trace[] = []) {
    this.error = error;
    this.place = place;
    this.trail = trail;
    this.evidence = evidence;
  }

  /** Whatever was thrown, placed where it says, or else at `place`. */
  static of(thrown: unknown, place?: Place, trail?: Trail, evidence?: readonly Trace[]): StepError {
    if (thrown instanceof StepError) return thrown;
    return thrown instanceof PlacedError
      ? new StepError(thrown.error, thrown.place, trail, evidence)
      : new StepError(thrown, place, trail, evidence);
  }

  /** The one that came first. */
  get first(): StepError {
    return this.before[0] ?? this;
  }

  /** Takes the errors that share its fate off it, and gives them all in order. */
  all(): StepError[] {
    return [...this.before.splice(0), this];
  }

  get isMistake(): boolean {
    return ScenarioMistake.is(this.error) || InvalidInput.is(this.error);
  }

  /** Whether `ensure`, `expect_error` or `catch` may take it. With `names`, it or one of its causes must have one of them. */
  maySwallow(frame: Frame, names?: readonly string[]): boolean {
    if (this.isMistake || frame.abort.isAborted()) return false;
    if (!this.before.every((other) => other.maySwallow(frame, names))) return false;
    const chain = causeChain(this.error).map(fieldsOf);
    if (chain.some(({ code }) => code === "PLUGIN_ERROR")) return false;
    return (
      !names ||
      chain.some(({ name, code }) => names.includes(name as string) || (code !== null && names.includes(String(code))))
    );
  }
}

/** An error and its causes, outermost first. */
export function causeChain(error: unknown): unknown[] {
  const chain = [error];
  for (let cause = causeOf(error); cause !== undefined && cause !== null; cause = causeOf(cause)) {
    if (chain.includes(cause) || chain.length === LONGEST_CHAIN) break;
    chain.push(cause);
  }
  return chain;
}

function causeOf(error: unknown): unknown {
  return (error as Error | null | undefined)?.cause;
}

/** Anything can be thrown, so this gives every error the same fields. */
export function fieldsOf(error: unknown): Mapping & { name: string; message: string } {
  if (typeof error !== "object" || error === null)
    return { name: "Error", message: String(error), code: null, stack: null };
  const { name = "Error", message = "", code = null, stack = null } = error as Error & Mapping;
  const { problems: _problems, ...own } = error as Mapping;
  return { ...own, name: String(name), message: String(message), code, stack };
}

/** An error as scenarios see it. */
export function errorValue(error: unknown): Mapping {
  return causeChain(error).reduceRight<Mapping | null>(
    (cause, each) => ({ ...fieldsOf(each), cause }),
    null,
  ) as Mapping;
}
