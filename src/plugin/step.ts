import type { Problem, Warning } from "../base/errors.ts";
import type { Random } from "../base/random.ts";
import type { Mapping } from "../base/types.ts";
import type { Models } from "../match/types.ts";
import type { Explanation, TextPart } from "../template/types.ts";
import type { AuthScheme } from "./auth.ts";
import type { ActionEvents } from "./events.ts";
import type { Attachment, CaseInfo } from "./results.ts";

export type Outcome = "passed" | "failed";

/** Ways to leave evidence in the report. Everything given is redacted, so give it whole. */
export interface Evidence {
  /** Adds a line under the step. */
  note(text: string): void;
  /** Saves a file with the case's artifacts. The media type defaults to what the name suggests. */
  attach(name: string, content: string | Uint8Array, mediaType?: string): Attachment;
  /**
   * Shown when this action, or a check of its result, fails; and in reports that show every step.
   * A function is called only then, when the case has ended.
   */
  detail(title: string, text: string | (() => string)): void;
}

export interface CleanupContext extends Evidence {
  /** Of the case, or of the run for a global cleanup. */
  outcome: Outcome;
  /** Aborts when the cleanup's own time budget is spent. */
  signal: AbortSignal;
  /** As the step's own, but it still works after a timeout or an interrupt. */
  call(action: string, args?: unknown, options?: CallOptions): Promise<unknown>;
}

export type Cleanup = (context: CleanupContext) => unknown;

/** What the creator of a run-wide resource gets. It outlives the step that happened to ask first. */
export interface SharedContext {
  /** Aborts when the run is interrupted. */
  signal: AbortSignal;
  /** Runs at the end of the run. */
  defer(cleanup: Cleanup): void;
}

/** A matcher that a scenario gave as an argument. Gives every mismatch, or none; their paths lead into the arguments. */
export type Matcher = (actual: unknown) => Promise<Problem[]>;

export interface CallOptions {
  /** Keeps the nested step out of the report and out of memory, for an action that makes thousands. */
  quiet?: boolean;
}

/** What an action gets beside its arguments. */
export interface StepContext<Options = Mapping> extends Evidence {
  /** Aborts on a timeout or an interrupt. Made on first use; `onAbort` is cheaper. */
  readonly signal: AbortSignal;
  /** Calls `listener` when the step is aborted, at once if it already is. Returns a way to stop listening. */
  onAbort(listener: (reason: Error) => void): () => void;
  /** Milliseconds until the nearest timeout of the step or its case. */
  timeLeft(): number;
  readonly vars: Readonly<Mapping>;
  /** This plugin's table in the config, with templates filled. */
  readonly options: Options;
  /** Every flag of the run, by its name in snake_case. */
  readonly flags: Readonly<Mapping>;
  /** Absent in a `run` context and in a global cleanup, which belong to no case. */
  readonly scenario: CaseInfo | undefined;
  /** When this attempt of the case, or this `run` context, began, by `performance.now()`. */
  readonly startedAt: number;
  /** The project's folder. Paths in `options` are relative to it. */
  readonly root: string;
  /** Makes a path absolute, from the folder of the file that holds the step. */
  resolvePath(path: string): string;
  /** The pieces of a field that the action named in `parts`. Text that came whole from data is one value. */
  parts(field: string): TextPart[];
  /** Evaluates one of the expressions of an action that takes `expressions`. */
  evaluate(expression: string): Explanation;
  /** The matcher in a field that the action named in `matchers`, if the step gives one. */
  matcher(field: string): Matcher | undefined;
  /**
   * Runs another action, such as `http.get`, as a step nested in this one, and gives its result. The arguments are
   * data: they are checked against its schema, and never filled as templates.
   */
  call(action: string, args?: unknown, options?: CallOptions): Promise<unknown>;
  /** This step as another plugin sees it, with that plugin's `options`, `state` and `shared`. For code that plugins share. */
  forPlugin<Other = Mapping>(name: string): StepContext<Other>;
  /** Reports what is only suspicious. Its `path` leads into the arguments. */
  warn(warning: Warning): void;
  /**
   * Warns when the case ends, unless something has checked the action's result by then. A check of what is absent
   * counts only if it names this key.
   * With `inCleanup: false` it says nothing of a step that is part of a cleanup.
   */
  warnUnlessChecked(key: string, warning: Warning, options?: { inCleanup?: boolean }): void;
  /** The auth schemes that plugins add, by name. */
  readonly authSchemes: Readonly<Record<string, AuthScheme>>;
  readonly models: Models;
  /** Depends only on the run's seed, the case and its attempt. */
  readonly random: Random;

  /** Runs when the case ends, last in, first out; inside a `run` context, when the run ends. */
  defer(cleanup: Cleanup, label?: string): void;
  deferGlobal(cleanup: Cleanup, label?: string): void;
  /** Runs if the case fails, before any cleanup, while there is still something to see. */
  onFailure(collect: Cleanup): void;
  /** The same for every case that fails from now on, for something that outlives a case. Returns a way to stop. */
  onAnyFailure(collect: Cleanup): () => void;
  /** One value for the whole run. Concurrent first callers share one creation, and a failure is not kept. Keys are private to the plugin. */
  shared<Value>(key: string, create: (context: SharedContext) => Value | Promise<Value>): Promise<Value>;
  /** One value for this case, such as a cookie jar. A `run` context has its own. Keys are private to the plugin. */
  state<Value>(key: string, create: () => Value): Value;
  /**
   * In a context that is reused: `receive` is called at every use of it, with the step that uses it, so that state and
   * settings can be copied there. Anywhere else it is never called.
   */
  handOver(receive: (step: StepContext<Options>) => void): void;
  /** The value last given to `setSetting`. Cleanup sees settings as they were when it was registered. */
  setting<Value>(key: string): Value | undefined;
  /** Holds for the rest of the case, or of the enclosing `within` block. Replace a setting; never change one in place. */
  setSetting(key: string, value: unknown): void;

  /** Sets the one line that stands beside the step's label. */
  summary(text: string): void;
  /** Adds to a total that the run's summary prints under this name. */
  count(name: string, amount?: number): void;
  /** Redacts a value, or every text inside it, from all output from now on. */
  secret(value: unknown): void;
  /** Whether this very text is a known secret, also under `--no-redact`. */
  isSecret(value: string): boolean;
  /** Whether `emit` would reach anyone, for when its data is costly to build. */
  hasListeners(name: keyof ActionEvents): boolean;
  emit<Name extends keyof ActionEvents>(name: Name, data: ActionEvents[Name]): Promise<void>;
}
