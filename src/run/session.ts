import { parseDuration } from "../base/duration.ts";
import type { Project } from "../plan/project.ts";
import type { ScenarioEvent } from "../plugin/events.ts";
import type { Host } from "../template/types.ts";
import { AbortScope, type TimeLimit } from "./abort.ts";
import { CleanupStack, type CleanupTask } from "./cleanup.ts";
import { InstanceCache } from "./instances.ts";
import type { Trace } from "./trace.ts";

/** What all the cases of a run share. */
export class RunState {
  readonly project: Project;
  /** Aborts on an interrupt. */
  readonly abort = new AbortScope();
  readonly cleanupLimit: TimeLimit;
  readonly cleanup: CleanupStack;
  /** What `step.shared` made. It closes after the global cleanup, which may still need it. */
  readonly closing: CleanupStack;
  readonly shared = new Map<string, Promise<unknown>>();
  readonly contexts = new InstanceCache();
  /** The creations of `run` contexts that are under way. */
  readonly creating = new Set<Promise<unknown>>();
  readonly counters: Record<string, number> = {};
  /** The work of actions that were aborted and have not settled. */
  readonly abandoned = new Set<unknown>();

  constructor(project: Project, afterTheEnd: (task: CleanupTask) => void) {
    this.project = project;
    this.closing = new CleanupStack(afterTheEnd);
    this.cleanup = new CleanupStack((task) => this.closing.push(task));
    const milliseconds = parseDuration(project.flags.values.cleanup_timeout);
    this.cleanupLimit = {
      milliseconds,
      subject: "the cleanup",
      hint: "give the step a timeout, or raise --cleanup-timeout",
    };
  }

  /** The scope for something that outlives its first user. After an interrupt, only cleanup can be asking. */
  get lasting(): AbortScope | undefined {
    return this.abort.reason ? undefined : this.abort;
  }
}

/** What belongs to one attempt of a case, or to one instance of a `run` context. */
export class Session {
  readonly run: RunState;
  readonly host: Host;
  /** Absent outside a case. */
  readonly event: ScenarioEvent | undefined;
  readonly cleanup: CleanupStack;
  readonly onFailure: CleanupTask[] = [];
  readonly state: Map<string, unknown>;
  readonly contexts = new InstanceCache();
  /** The actions behind each result, so that a failed check of a variable can show its request. */
  readonly evidence = new WeakMap<object, readonly Trace[]>();

  constructor(run: RunState, host: Host, event?: ScenarioEvent, state = new Map<string, unknown>()) {
    this.run = run;
    this.host = host;
    this.event = event;
    this.state = state;
    this.cleanup = event ? new CleanupStack((task) => run.cleanup.push(task)) : run.cleanup;
  }
}
