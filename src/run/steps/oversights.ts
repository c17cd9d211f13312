import { ActionError, CheckFailure, type Problem, ScenarioMistake } from "../../base/errors.ts";
import type { Matcher, StepContext } from "../../plugin/step.ts";
import type { Invocation } from "../step-context.ts";

/** A promise that tells when it is awaited. `await` calls `then` on a subclass, as it does not on a plain promise. */
class WatchedPromise<Value> extends Promise<Value> {
  onAwaited: (() => void) | undefined;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  override then<Kept = Value, Caught = never>(
    onValue?: ((value: Value) => Kept | PromiseLike<Kept>) | null,
    onError?: ((error: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Kept | Caught> {
    this.onAwaited?.();
    return super.then(onValue, onError);
  }
}

/** Watches an action for the oversights by which its step would pass while a check failed, or never ran. */
export class Oversights {
  readonly #call: Invocation;
  #unawaited: Map<Promise<unknown>, string> | undefined;
  readonly #matchers: Record<string, "asked for" | "gave mismatches" | "heeded"> = {};

  constructor(call: Invocation) {
    this.#call = call;
  }

  watch(step: StepContext): StepContext {
    const { call, matcher, forPlugin } = step;
    step.call = (action, args, options) => this.#toAwait(call(action, args, options), `step.call("${action}")`);
    step.forPlugin = (name) => this.watch(forPlugin(name)) as never;
    step.matcher = (field) => {
      this.#matchers[field] ??= "asked for";
      const found = matcher(field);
      return found && this.#watchedMatcher(field, found);
    };
    return step;
  }

  /** Called once the action has given `result`. Throws `ScenarioMistake`. */
  refuseAny(result: unknown): void {
    const { plugin, matchers } = this.#call;
    const refuse = (what: string, hint: string, field?: string): never => {
      throw new ScenarioMistake(`plugin "${plugin}" ${what}`, {
        hint,
        ...(field !== undefined && { path: [field], target: "key" }),
      });
    };
    if (CheckFailure.is(result) || ScenarioMistake.is(result) || ActionError.is(result))
      refuse(`returned its ${result.name}: ${result.message}`, "it must throw it");
    for (const [promise, what] of this.#unawaited ?? []) {
      // It is told of here, and must not fail the run a second time.
      promise.catch(() => {});
      refuse(`did not await ${what}`, "it gives a promise, which the action must await or return");
    }
    for (const field of Object.keys(matchers ?? {})) {
      if (!this.#matchers[field])
        refuse(`ended without using "${field}"`, `the action must ask for step.matcher("${field}")`, field);
      if (this.#matchers[field] === "gave mismatches")
        refuse(
          `never looked at the mismatches of "${field}"`,
          "a matcher gives a list: if it is not empty, the action can throw new CheckFailure(list)",
          field,
        );
    }
  }

  #toAwait<Value>(work: Promise<Value>, what: string): Promise<Value> {
    const promise = new WatchedPromise<Value>((resolve, reject) => work.then(resolve, reject));
    this.#unawaited ??= new Map();
    this.#unawaited.set(promise, what);
    promise.onAwaited = () => this.#unawaited?.delete(promise);
    return promise;
  }

  #watchedMatcher(field: string, matcher: Matcher): Matcher {
    const watched = (problems: Problem[]): Problem[] => {
      if (this.#matchers[field] === "heeded") return problems;
      if (problems.length > 0) this.#matchers[field] = "gave mismatches";
      return new Proxy(problems, {
        get: (list, key) => {
          // Every promise asks its value for `then`.
          if (key !== "then" && typeof key === "string") this.#matchers[field] = "heeded";
          return Reflect.get(list, key);
        },
      });
    };
    return (actual) => this.#toAwait(matcher(actual).then(watched), `the matcher "${field}"`);
  }
}
