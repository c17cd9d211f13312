import { dirname, resolve } from "node:path";
import { ScenarioMistake } from "../base/errors.ts";
import { toText } from "../base/json.ts";
import type { Mapping, Place } from "../base/types.ts";
import type { CompiledMatcher, Models } from "../match/types.ts";
import type { Placed } from "../plan/variables.ts";
import type { ActionEvents, EventMap } from "../plugin/events.ts";
import type { Cleanup, CleanupContext, Evidence, Matcher, StepContext } from "../plugin/step.ts";
import type { TextPart } from "../template/types.ts";
import { AbortScope } from "./abort.ts";
import { CleanupStack, type CleanupTask } from "./cleanup.ts";
import { type Frame, firstFrame, scopeAt } from "./frame.ts";
import { type RunState, Session } from "./session.ts";
import { StepError } from "./step-error.ts";
import { callAction } from "./steps/called-action.ts";
import { match } from "./steps/check.ts";
import { Trace } from "./trace.ts";

/** One call of an action or a handler. */
export interface Invocation {
  plugin: string;
  place: Place;
  models: Models;
  args: unknown;
  parts: Readonly<Record<string, TextPart[]>>;
  matchers?: Readonly<Record<string, Placed<CompiledMatcher>>>;
  /** How many actions called each other to get here. Absent for a step's own. */
  callDepth?: number;
}

interface Origin extends Pick<Invocation, "plugin" | "place" | "models"> {
  trail: Frame["trail"];
  settings: Frame["settings"]["values"];
  state: Session["state"];
}

function evidenceFor(trace: Trace, run: RunState, event: Session["event"]): Evidence {
  return {
    note: (text) => void trace.notes.push(toText(text)),
    detail: (title, text) => void trace.details.push([title, text]),
    attach(name, content, mediaType) {
      const attachment = run.project.artifacts.save(event?.scenario, name, content, mediaType);
      trace.attachments.push(attachment);
      return attachment;
    },
  };
}

/** It keeps no frame, so that a cleanup for the end of the run does not keep its case's responses alive. */
function taskOf(
  cleanup: Cleanup,
  label: string | undefined,
  origin: Origin,
  run: RunState,
  event?: Session["event"],
): CleanupTask {
  return async ({ outcome, trace: parent, errors }) => {
    const trace = new Trace(label ?? `cleanup of ${origin.plugin}`);
    const abort = new AbortScope(undefined, run.cleanupLimit);
    const call: CleanupContext["call"] = (action, args, options = {}) => {
      const session = new Session(run, run.project.host("cleanup"), undefined, origin.state);
      const frame = { ...firstFrame(session, {}, abort), settings: { values: origin.settings }, isCleanup: true };
      return callAction(action, args, options, { ...origin, args: null, parts: {} }, frame, trace);
    };
    try {
      await trace.around(async () => {
        await abort.race(cleanup({ ...evidenceFor(trace, run, event), outcome, signal: abort.signal, call }));
      });
    } catch (error) {
      errors.push(new StepError(error, origin.place, origin.trail, [trace]));
    } finally {
      abort.close();
    }
    const isWorthShowing =
      label !== undefined ||
      trace.status === "failed" ||
      trace.notes.length + trace.attachments.length + trace.details.length + trace.steps.length > 0;
    if (isWorthShowing) parent.steps.push(trace);
  };
}

function share<Value>(
  run: RunState,
  origin: Origin,
  key: string,
  create: Parameters<StepContext["shared"]>[1],
): Promise<Value> {
  const own = new CleanupStack((task) => run.closing.push(task), run.closing);
  const defer = (cleanup: Cleanup): void => own.push(taskOf(cleanup, undefined, origin, run));
  const created = (async () => {
    try {
      return await create({ signal: (run.lasting ?? new AbortScope()).signal, defer });
    } catch (error) {
      // The next caller will try again, and must not meet what this try left.
      await run.cleanUpNow((log) => own.drain(log), "failed");
      throw error;
    }
  })();
  run.shared.set(key, created);
  created.catch(() => run.shared.delete(key));
  return created as Promise<Value>;
}

function matcherIn(field: string, { matchers }: Invocation, frame: Frame): Matcher | undefined {
  const matcher = matchers?.[field];
  if (!matcher) return undefined;
  return async (actual) => {
    try {
      const problems = await match(matcher, actual, frame);
      return problems.map((problem) => ({ ...problem, path: [field, ...(problem.path ?? [])] }));
    } catch (error) {
      throw ScenarioMistake.is(error) ? error.under([field]) : error;
    }
  };
}

const DONE = Promise.resolve();
const SCOPE: unique symbol = Symbol("abort scope");
/** A getter in each step's own literal would keep the whole case in memory until the next full garbage collection. */
const WITH_SIGNAL = {
  get signal(): AbortSignal {
    return (this as unknown as { [SCOPE]: AbortScope })[SCOPE].signal;
  },
};

/** An object of plain functions, so that an action may take it apart. */
export function stepContext(call: Invocation, frame: Frame, trace: Trace): StepContext {
  const { session, abort, settings } = frame;
  const { run, event, state } = session;
  const { project } = run;
  const { plugin, place } = call;
  const origin = (): Origin => ({
    plugin,
    place,
    models: call.models,
    trail: frame.trail,
    settings: settings.values,
    state,
  });
  const { note, detail, attach } = evidenceFor(trace, run, event);
  const members: Omit<StepContext, "signal"> = {
    note,
    detail,
    attach,
    onAbort: (listener) => abort.onAbort(listener),
    timeLeft: () => abort.timeLeft(),
    vars: frame.memory.vars,
    options: project.plugins.get(plugin)?.options ?? {},
    flags: project.flags.values,
    scenario: event?.scenario,
    startedAt: session.startedAt,
    root: project.config.root,
    resolvePath: (path) => resolve(dirname(place.document.file), path),
    parts(field) {
      const value = (call.args as Mapping)[field];
      return call.parts[field] ?? [{ kind: "value", value, text: toText(value), source: field, safe: false }];
    },
    evaluate: (expression) => project.templates.expression(expression).explain(scopeAt(place, frame)),
    forPlugin: (name) => stepContext({ ...call, plugin: name }, frame, trace) as never,
    matcher: (field) => matcherIn(field, call, frame),
    call: (action, args, options = {}) => callAction(action, args, options, call, frame, trace),
    warn: (warning) => session.suspicions.add({ warning, place, trail: frame.trail }),
    warnUnlessChecked(key, warning, { inCleanup = true } = {}) {
      // An action that calls another has seen its result, and answers for it.
      if (call.callDepth || (frame.isCleanup && !inCleanup)) return;
      trace.awaitsCheck = true;
      session.suspicions.add({ warning, place, trail: frame.trail, unless: { trace, key } });
    },
    onAnyFailure(collect) {
      const task = taskOf(collect, undefined, origin(), run);
      run.onAnyFailure.add(task);
      return () => run.onAnyFailure.delete(task);
    },
    authSchemes: project.registry.authSchemes,
    models: call.models,
    random: session.host.random,
    defer: (cleanup, label) => session.cleanup.push(taskOf(cleanup, label, origin(), run, event)),
    deferGlobal: (cleanup, label) => session.pushGlobal(taskOf(cleanup, label, origin(), run)),
    onFailure: (collect) => void session.onFailure.push(taskOf(collect, undefined, origin(), run, event)),
    shared: (key, create) =>
      (run.shared.get(`${plugin} ${key}`) as never) ?? share(run, origin(), `${plugin} ${key}`, create),
    state(key, create) {
      const name = `${plugin} ${key}`;
      if (!state.has(name)) state.set(name, create());
      return state.get(name) as never;
    },
    handOver: (receive) =>
      void frame.handOvers?.push((user, at) => receive(stepContext({ ...call, args: null, parts: {} }, user, at))),
    setting: (key) => settings.values.get(key) as never,
    setSetting(key, value) {
      settings.values = new Map(settings.values).set(key, value);
    },
    summary(text) {
      trace.summary = text;
    },
    count(name, amount = 1) {
      run.counters[name] = (run.counters[name] ?? 0) + amount;
    },
    secret: project.output.secret,
    isSecret: project.output.isSecret,
    hasListeners: (name) => project.bus.has(name),
    emit(name, data) {
      const keep = (errors: Error[]): void => void trace.objections.push(...errors);
      const errors = project.bus.emit<keyof ActionEvents>(name, { data, step } as EventMap[typeof name]);
      if (!Array.isArray(errors)) return errors.then(keep);
      keep(errors);
      return DONE;
    },
  };
  // Copying so many members onto another object would make a slow dictionary of it.
  const step: StepContext = Object.setPrototypeOf(Object.assign(members, { [SCOPE]: abort }), WITH_SIGNAL);
  return step;
}
