import { parseDuration } from "../base/duration.ts";
import type { Diagnostic } from "../base/types.ts";
import type { Project } from "../plan/project.ts";
import type { ScenarioEvent } from "../plugin/events.ts";
import type { Host } from "../template/types.ts";
import { AbortScope, type TimeLimit } from "./abort.ts";
import { CleanupStack, type CleanupTask } from "./cleanup.ts";
import type { Trail } from "./frame.ts";
import { InstanceCache } from "./instances.ts";
import type { Trace } from "./trace.ts";
import { Suspicions } from "./warnings.ts";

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

  /** What has a last look at every case that fails. */
  readonly onAnyFailure = new Set<CleanupTask>();
  /** The warnings that belong to no case. */
  readonly warnings: Diagnostic[] = [];
  /** Under load, where what waited for the end of the run would pile up without bound. */
  endsGlobalsWithCase = false;
  /** Runs a cleanup now. What goes wrong in it fails the run. */
  readonly cleanUpNow: (task: CleanupTask, outcome?: "failed") => Promise<void>;

  constructor(project: Project, cleanUpNow: RunState["cleanUpNow"]) {
    this.project = project;
    this.cleanUpNow = cleanUpNow;
    this.closing = new CleanupStack((task) => void cleanUpNow(task));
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
  /** Outside a case, what is pushed here runs when the run ends, or at `undo`. */
  readonly cleanup: CleanupStack;
  readonly onFailure: CleanupTask[] = [];
  readonly state: Map<string, unknown>;
  readonly contexts = new InstanceCache();
  /** The actions behind each result, so that a failed check of a variable can show its request. */
  readonly evidence = new WeakMap<object, readonly Trace[]>();
  readonly suspicions = new Suspicions();
  readonly startedAt = performance.now();
  /** What `pushGlobal` was given, when that is to run after the case's own cleanup. */
  globalCleanup: CleanupStack | undefined;
  hasChecked = false;
  hasSkipped = false;
  actionsDone = 0;

  constructor(run: RunState, host: Host, event?: ScenarioEvent, state = new Map<string, unknown>()) {
    this.run = run;
    this.host = host;
    this.event = event;
    this.state = state;
    this.cleanup = new CleanupStack((task) => run.cleanup.push(task), event ? undefined : run.cleanup);
  }

  pushGlobal(task: CleanupTask): void {
    const { run, event } = this;
    if (event && run.endsGlobalsWithCase) this.globalCleanup ??= new CleanupStack((late) => run.cleanup.push(late));
    (this.globalCleanup ?? (event ? run.cleanup : this.cleanup)).push(task);
  }

  /** Runs now the cleanup of a creation that failed. */
  undo(): Promise<void> {
    return this.run.cleanUpNow((log) => this.cleanup.drain(log), "failed");
  }

  /** `trail` leads to whoever asked for this session, and may hold an `allow`. */
  handWarningsToRun(trail?: Trail): void {
    this.run.warnings.push(...this.suspicions.take(this.run.project.flags.values.allow, trail));
  }
}
