import { randomUUID } from "node:crypto";
import { counted } from "../base/counted.ts";
import { ActionError } from "../base/errors.ts";
import { fingerprint } from "../base/random.ts";
import type { Diagnostic } from "../base/types.ts";
import type { Project } from "../plan/project.ts";
import type { Case, Plan, Scenario } from "../plan/types.ts";
import type { AttemptResult, CaseInfo, CaseResult } from "../plugin/results.ts";
import { runAttempt } from "../run/attempt.ts";
import { Locks } from "../run/locks.ts";
import { repeatCommand } from "../run/repeat-command.ts";
import type { Run } from "../run/run.ts";
import { watchHoldUps } from "./hold-ups.ts";
import { addCause, type Cause, causeKey, type Measurement, shapeOf, sumByName } from "./measurement.ts";
import { type Lap, Recorder } from "./recorder.ts";
import { applyLoad, type Profile, shareOf } from "./schedule.ts";
import { Tally } from "./tally.ts";
import { formatMs, formatPercent } from "./units.ts";

const LATE_MS = 50;
const BUSY_SHARE = 0.95;

export interface Shard {
  part: number;
  parts: number;
}

/** Scenarios take turns, and each goes through its own rows, so that a long table does not outweigh the rest. */
interface Turn {
  name: string;
  cases: { each: Case; info: CaseInfo }[];
  tally: Tally;
  taken: number;
}

/** Runs a plan's cases over and over, and measures them. */
export class LoadTest {
  readonly recorder = new Recorder();
  readonly turns: Turn[];
  running = 0;
  readonly #project: Project;
  readonly #plan: Plan;
  readonly #run: Run;
  readonly #profile: Profile;
  readonly #shard: Shard;
  readonly #locks = new Locks();
  readonly #laps = new Map<CaseInfo | undefined, Lap>();
  readonly #waits = new Tally();
  readonly #causes: Cause[] = [];
  readonly #warnings = new Map<string, Diagnostic>();
  readonly #stop = new AbortController();
  #started = 0;
  #mostRunning = 0;

  constructor(project: Project, plan: Plan, run: Run, profile: Profile, shard: Shard) {
    this.#project = project;
    this.#plan = plan;
    this.#run = run;
    this.#profile = profile;
    this.#shard = shard;
    this.turns = turnsOf(plan.cases, project);
    run.state.endsGlobalsWithCase = true;
    run.state.abort.onAbort(() => this.#stop.abort());
    project.bus.eventsFor("load").on("http.exchange", ({ data, step }) => {
      const lap = this.#laps.get(step.scenario);
      // A request that Ctrl-C cut short is no error of the service's, and has no time.
      const isCutShort = run.isInterrupted && !data.response;
      if (lap && !isCutShort) this.recorder.request(data, lap);
    });
  }

  /** Never throws. The run is finished when it ends. */
  async measure(): Promise<Measurement> {
    const { output } = this.#project;
    const profile = this.#profile;
    const isPrepared = await this.#prepare();
    output.boundSecrets();
    const [from, idle] = [performance.now(), performance.eventLoopUtilization()];
    this.recorder.from = from;
    const own = shareOf(profile, this.#shard.part, this.#shard.parts);
    const stopWatching = watchHoldUps(from + profile.warmupMs);
    const missed = isPrepared ? await applyLoad(own, from, (dueAt) => this.#start(dueAt), this.#stop.signal) : 0;
    const heldUpMs = stopWatching();
    const elapsedMs = performance.now() - from - profile.warmupMs;
    const notices = this.#ownLimits(performance.eventLoopUtilization(idle).utilization);
    if (!this.#stop.signal.aborted && isPrepared) this.#failWhatNeverRan(missed);
    await this.#run.finish();

    const { info } = this.#run;
    const { failures, sections, counters } = this.#run.summary();
    const isOnSchedule = profile.rate !== undefined && !this.#stop.signal.aborted;
    return {
      runs: [
        { id: randomUUID(), shard: this.#shard.parts > 1 ? `${this.#shard.part}/${this.#shard.parts}` : undefined },
      ],
      selection: fingerprint(
        this.#plan.cases
          .map((each) => each.info.id)
          .sort()
          .join("\n"),
      ),
      seed: info.seed,
      startedAt: info.startedAt,
      profile,
      measuredMs: Math.max(1, isOnSchedule ? profile.durationMs : elapsedMs),
      heldUpMs,
      medianWaitMs: this.#waits.percentile(50),
      isInterrupted: this.#run.isInterrupted,
      operations: sumByName(
        [...this.recorder.operations].map(([name, tally]) => [output.redact(name), tally]),
        shapeOf,
      ),
      scenarios: new Map(this.turns.map(({ name, tally }) => [name, tally])),
      timeline: this.recorder.timeline,
      causes: this.#causes,
      failures,
      notices: [...info.notices, ...notices, ...Object.entries(counters).map(([name, count]) => `${name}: ${count}`)],
      warnings: [...info.warnings, ...this.#warnings.values()],
      sections,
    };
  }

  /** Starts what `[run] use` starts before the clock does. */
  async #prepare(): Promise<boolean> {
    const [first] = this.turns[0]?.cases ?? [];
    if (!first || this.#plan.prelude.length === 0) return true;
    const empty = { ...first.each, scenario: { ...first.each.scenario, steps: [] } };
    const event = { scenario: first.info, attempt: 0 };
    const { failures } = await runAttempt(this.#run.state, empty, event, {
      prelude: this.#plan.prelude,
      wantsDetails: false,
    });
    if (!this.#run.isInterrupted) this.#run.addFailures(failures);
    return failures.length === 0;
  }

  async #start(dueAt: number): Promise<void> {
    const turn = this.turns[this.#started % this.turns.length] as Turn;
    const { each, info } = turn.cases[turn.taken % turn.cases.length] as Turn["cases"][number];
    // Generated data depends on the attempt, which no two cases of any shard share.
    const attempt = this.#started * this.#shard.parts + this.#shard.part;
    this.#started++;
    turn.taken++;
    const isOnSchedule = this.#profile.rate !== undefined;
    const lap: Lap = { isMeasured: dueAt >= this.recorder.from + this.#profile.warmupMs, waitedMs: 0 };
    if (isOnSchedule && lap.isMeasured) this.#waits.record(performance.now() - dueAt);
    const event = { scenario: { ...info }, attempt };
    const onStopped = (): void => void (this.#run.isInterrupted || this.recorder.blameLatest(lap));
    const options = { prelude: this.#plan.prelude, wantsDetails: false, wantsPassedSteps: false, onStopped };
    this.#laps.set(event.scenario, lap);
    this.running++;
    this.#mostRunning = Math.max(this.#mostRunning, this.running);
    const result = await this.#locks.holding(each.locks, () => {
      if (isOnSchedule) lap.waitedMs = performance.now() - dueAt;
      return runAttempt(this.#run.state, each, event, options);
    });
    this.running--;
    this.#laps.delete(event.scenario);
    this.#count(turn, each, result, lap, performance.now() - dueAt);
  }

  #count({ tally }: Turn, each: Case, result: AttemptResult, { isMeasured }: Lap, milliseconds: number): void {
    for (const warning of result.warnings ?? []) {
      const { file, line } = warning.position ?? {};
      this.#warnings.set(`${file}:${line} ${warning.rule}`, warning);
    }
    const failure = result.failures.find(({ kind }) => kind !== "interrupted");
    if (!failure && result.status === "failed") return;
    if (isMeasured) tally.record(milliseconds);
    if (!failure) return;
    // A warm-up is not timed, but its failures count like any other.
    if (!isMeasured) tally.count++;
    tally.errors++;
    addCause(this.#causes, causeKey(failure), 1, () => this.#example(each, result));
    if (failure.problems.some(({ hint }) => hint?.includes("--allow-remote"))) this.#refuse();
  }

  #example(each: Case, result: AttemptResult): CaseResult {
    const info = this.#project.output.publish(each.info);
    const repeat = repeatCommand(each, this.#project);
    return { ...info, status: "failed", durationMs: result.durationMs, attempts: [result], repeat };
  }

  #refuse(): void {
    if (this.#stop.signal.aborted) return;
    this.#stop.abort();
    this.#run.fail(
      new ActionError("the load was stopped, since a request was for another machine", { code: "REMOTE" }),
    );
  }

  #failWhatNeverRan(missed: number): void {
    if (missed > 0) {
      const hint = "lower --rate, raise --max-running, or share the load with --shard";
      this.#run.fail(
        new ActionError(`${counted(missed, "case")} fell due and never started`, { code: "LOAD_MISSED", hint }),
      );
    }
  }

  /** Figures that are Runsheet's doing must not be taken for the service's. */
  #ownLimits(busyShare: number): string[] {
    const [wait, longest] = [this.#waits.percentile(99), this.#waits.percentile(100)];
    if (wait > LATE_MS) {
      const { maxRunning } = this.#profile;
      const why =
        this.#mostRunning >= maxRunning
          ? `--max-running allows only ${counted(maxRunning, "case")} at once`
          : "it was short of processor time";
      return [
        `Runsheet could not keep up: cases started up to ${formatMs(longest)} late, as ${why}. The wait is in the times`,
      ];
    }
    if (busyShare < BUSY_SHARE) return [];
    return [
      `Runsheet was busy ${formatPercent(busyShare)} of the time, so it may be the limit here, and not the service`,
    ];
  }
}

function turnsOf(cases: readonly Case[], { output }: Project): Turn[] {
  const turns = new Map<Scenario, Turn>();
  const names = new Set<string>();
  for (const each of cases) {
    const { scenario, info } = each;
    const heading = output.redact(scenario.rows.length > 1 ? scenario.heading : info.title);
    const name = names.has(heading) ? `${heading} (${info.file}:${info.line})` : heading;
    const turn = turns.get(scenario) ?? { name, cases: [], tally: new Tally(), taken: 0 };
    turn.cases.push({ each, info: output.publish(info) });
    turns.set(scenario, turn);
    names.add(turn.name);
  }
  return [...turns.values()];
}
