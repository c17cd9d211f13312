import type { DataPath, Mapping, Position } from "../base/types.ts";
import type { FlagDefinition } from "./definition.ts";
import type { HttpExchange } from "./http-exchange.ts";
import type { AttemptResult, CaseInfo, CaseResult, Failure, ReportSection, RunReport, StepResult } from "./results.ts";
import type { StepContext } from "./step.ts";

export interface ScenarioEvent {
  scenario: CaseInfo;
  /** From 1. */
  attempt: number;
}

/** Steps of a `run` context and of a global cleanup belong to no case, and raise no events. */
export interface StepEvent extends ScenarioEvent {
  /** 0 for the scenario's own steps, and one more for each group, context or phrase around the step. */
  depth: number;
}

/** The life of a run, in order. An error in a listener fails the case, or else the run, and names the plugin. */
export interface LifecycleEvents {
  /** The config with its profile applied. `file` is absent when the project has none. */
  configLoaded: { root: string; file?: string; config: Readonly<Mapping> };
  /** An added flag also becomes a key of `[run]` and of `register({...})`. */
  argParse: { addFlag(flag: FlagDefinition): void };
  /** Every flag's final value, by its name in snake_case. */
  argParsed: { flags: Readonly<Mapping> };
  /** Before the scenario files are read. */
  collect: {
    readonly paths: readonly string[];
    /** Adds a scenario, checked and filled as if it were written in a file. Its messages point at `position`. */
    addScenario(data: Mapping, position?: Position | ((path: DataPath) => Position)): void;
    /**
     * Leaves the project's own scenarios out. Its shared contexts and models stay. `command` has the words after
     * `runsheet` that bring the same scenarios back, for the line that repeats a case.
     */
    replace(options?: { command?: readonly string[] }): void;
  };
  /** Reorder `cases` or drop some, in place or by assigning a new list. */
  startup: {
    cases: CaseInfo[];
    readonly seed: string;
    /** No path, filter or shard narrows the run. */
    readonly wholeSuite: boolean;
  };
  scenarioSkipped: { scenario: CaseInfo; reason: string };
  scenarioRun: ScenarioEvent;
  stepRun: StepEvent & { step: Pick<StepResult, "label" | "action"> };
  stepPassed: StepEvent & { step: StepResult };
  stepFailed: StepEvent & { step: StepResult; failure: Failure };
  /** After the attempt's cleanup. */
  scenarioPassed: ScenarioEvent & { result: AttemptResult };
  scenarioFailed: ScenarioEvent & { result: AttemptResult };
  /** Once for each case, skipped ones too. */
  scenarioReported: { scenario: CaseInfo; result: CaseResult };
  /** After the global cleanup, and before reports are finished. */
  cleanup: { report: RunReport; addSection(section: ReportSection): void; fail(message: string): void };
}

/**
 * What actions tell other plugins with `step.emit`. Names hold a dot; declare more by augmenting this interface.
 * An error in a listener fails the step that raised the event, once its action has returned and its cleanup is registered.
 */
export interface ActionEvents {
  "http.exchange": HttpExchange;
}

export type EventMap = LifecycleEvents & {
  [Name in keyof ActionEvents]: { data: ActionEvents[Name]; step: StepContext<unknown> };
};

export type Listener<Name extends keyof EventMap> = (event: EventMap[Name]) => unknown;

export interface Events {
  /** Listeners are awaited one at a time, in the order they were added. One may be added from inside another. */
  on<Name extends keyof EventMap>(name: Name, listener: Listener<Name>): void;
}
