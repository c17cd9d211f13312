import type { DataPath, Diagnostic, Target } from "./types.ts";

// A plugin may import its own copy of Runsheet, so errors are told apart by a shared symbol, not by class.
const KIND: unique symbol = Symbol.for("runsheet.errorKind");

function kindOf(error: unknown): unknown {
  return typeof error === "object" && error !== null ? (error as { [KIND]?: unknown })[KIND] : undefined;
}

/** Files or flags that cannot be used. Holds every problem that was found. */
export class InvalidInput extends Error {
  override readonly name = "InvalidInput";
  readonly [KIND] = "invalid";
  readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[]) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join("\n"));
    this.diagnostics = diagnostics;
  }

  static of(message: string, details: Pick<Diagnostic, "hint" | "position"> = {}): InvalidInput {
    return new InvalidInput([{ severity: "error", message, ...details }]);
  }

  static is(error: unknown): error is InvalidInput {
    return kindOf(error) === "invalid";
  }
}

/** Something wrong at one place inside a value: an action's arguments, a matcher, a template. */
export interface Problem {
  /** Never cut short: secrets are redacted first, and the report cuts afterwards. */
  message: string;
  hint?: string;
  /** From the top of the value that was being used. */
  path?: DataPath;
  target?: Target;
  /** Given together when a diff of the two would help. */
  expected?: unknown;
  actual?: unknown;
}

/** Something that is only suspicious. It fails a strict run, unless an `allow` around it names its rule. */
export interface Warning extends Problem {
  /** In kebab-case, such as `unchecked-status`. */
  rule: string;
}

/** JavaScript plugins have no compiler to hold them to a list of problems. */
function asProblems(given: string | Problem[]): Problem[] {
  return [given].flat().map((each: string | Problem) => {
    if (typeof each === "string") return { message: each };
    if (typeof each?.message === "string") return each;
    const hint = each instanceof Promise ? "await the promise first" : "each is text, or an object with a message";
    throw new ScenarioMistake("a plugin gave its error something that is no problem", { hint });
  });
}

/** The scenario is wrong, not the system under test. Never swallowed by `ensure`, `expect_error` or `catch`. */
export class ScenarioMistake extends Error {
  override readonly name = "ScenarioMistake";
  readonly [KIND] = "mistake";
  readonly problems: Problem[];

  constructor(problems: Problem[]);
  constructor(message: string, details?: Omit<Problem, "message">);
  constructor(first: string | Problem[], details: Omit<Problem, "message"> = {}) {
    const problems = typeof first === "string" ? [{ message: first, ...details }] : asProblems(first);
    super(problems.map((problem) => problem.message).join("\n"));
    this.problems = problems;
  }

  /** The same mistake, seen from a value that holds the faulty one at `path`. */
  under(path: DataPath): ScenarioMistake {
    return new ScenarioMistake(this.problems.map((each) => ({ ...each, path: [...path, ...(each.path ?? [])] })));
  }

  static is(error: unknown): error is ScenarioMistake {
    return kindOf(error) === "mistake";
  }
}

/** The system under test did not do what the scenario expects. */
export class CheckFailure extends Error {
  override readonly name = "CheckFailure";
  readonly [KIND] = "check";
  readonly code: string;
  readonly problems: Problem[];

  constructor(problems: string | Problem[], code = "CHECK_FAILED") {
    const list = asProblems(problems);
    super(list.map((problem) => problem.message).join("\n"));
    this.problems = list;
    this.code = code;
  }

  static is(error: unknown): error is CheckFailure {
    return kindOf(error) === "check";
  }
}

export interface ActionErrorOptions {
  /** Stable, for `swallow`, `catch` and `expect_error` to select on. */
  code: string;
  name?: string;
  hint?: string;
  cause?: unknown;
  /** Become the error's own fields, which `expect_error` can check. */
  fields?: Record<string, unknown>;
}

/** An action could not do its work, for a reason that it can put in plain words. Printed without a stack. */
export class ActionError extends Error {
  readonly [KIND] = "action";
  readonly code: string;
  readonly hint: string | undefined;

  constructor(message: string, options: ActionErrorOptions = { code: "ACTION_FAILED" }) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    Object.assign(this, options.fields);
    this.name = options.name ?? "ActionError";
    this.code = options.code;
    this.hint = options.hint;
  }

  static is(error: unknown): error is ActionError {
    return kindOf(error) === "action";
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
