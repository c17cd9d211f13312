import { formatDuration } from "../base/duration.ts";
import { ActionError, CheckFailure, InvalidInput, messageOf, ScenarioMistake } from "../base/errors.ts";
import { didYouMean } from "../base/suggest.ts";
import type { EventMap, Events, LifecycleEvents } from "./events.ts";

const EVENT_NAMES = [
  "configLoaded",
  "argParse",
  "argParsed",
  "collect",
  "startup",
  "scenarioSkipped",
  "scenarioRun",
  "stepRun",
  "stepPassed",
  "stepFailed",
  "scenarioPassed",
  "scenarioFailed",
  "scenarioReported",
  "cleanup",
] as const satisfies readonly (keyof LifecycleEvents)[];

interface Subscription {
  plugin: string;
  listener: (event: never) => unknown;
}

/** Delivers events to plugins. */
export class EventBus {
  readonly #subscriptions = new Map<string, Subscription[]>();
  /** How long one listener may take, so that a promise that never settles cannot hang the run. */
  patienceMs = 60_000;

  eventsFor(plugin: string): Events {
    return {
      on: (name, listener) => {
        if (!name.includes(".") && !(EVENT_NAMES as readonly string[]).includes(name)) {
          throw InvalidInput.of(`plugin "${plugin}" listens to an unknown event "${name}"`, {
            hint: didYouMean(name, EVENT_NAMES),
          });
        }
        this.#subscriptions.set(name, [...(this.#subscriptions.get(name) ?? []), { plugin, listener }]);
      },
    };
  }

  has(name: keyof EventMap): boolean {
    return this.#subscriptions.has(name);
  }

  /** Every listener hears the event, even after one has failed. Gives their errors. */
  emit<Name extends keyof EventMap>(name: Name, event: EventMap[Name]): Error[] | Promise<Error[]> {
    return this.#tell(this.#subscriptions.get(name) ?? [], name, event, []);
  }

  /** It gives a promise only when a listener gave one, since node:test makes promises costly. */
  #tell(listeners: Subscription[], name: string, event: unknown, errors: Error[]): Error[] | Promise<Error[]> {
    for (const [index, { plugin, listener }] of listeners.entries()) {
      try {
        const outcome = listener(event as never);
        if (typeof (outcome as Promise<unknown> | undefined)?.then !== "function") continue;
        return this.#waitFor(outcome)
          .catch((error) => errors.push(blame(plugin, name, error)))
          .then(() => this.#tell(listeners.slice(index + 1), name, event, errors));
      } catch (error) {
        errors.push(blame(plugin, name, error));
      }
    }
    return errors;
  }

  /** For the events before the first case, where an error means that nothing can run. */
  async emitOrRefuse<Name extends keyof EventMap>(name: Name, event: EventMap[Name]): Promise<void> {
    const errors = await this.emit(name, event);
    if (errors.length === 0) return;
    throw new InvalidInput(
      errors.flatMap((error) => (InvalidInput.is(error) ? error : InvalidInput.of(error.message)).diagnostics),
    );
  }

  async #waitFor(outcome: unknown): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((_resolve, reject) => {
      const limit = this.patienceMs;
      timer = setTimeout(() => reject(new Error(`it did not finish within ${formatDuration(limit)}`)), limit);
    });
    await Promise.race([outcome, late]).finally(() => clearTimeout(timer));
  }
}

function blame(plugin: string, event: string, error: unknown): Error {
  // These are verdicts on the user's files or system, in words meant for the user, rather than faults of the plugin.
  if (InvalidInput.is(error)) return error;
  if (event.includes(".") && (CheckFailure.is(error) || ScenarioMistake.is(error))) return error;
  return new ActionError(`plugin "${plugin}" failed in its ${event} listener: ${messageOf(error)}`, {
    name: "PluginError",
    code: "PLUGIN_ERROR",
    cause: error,
  });
}
