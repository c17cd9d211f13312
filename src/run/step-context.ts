import { dirname, resolve } from "node:path";
import { toText } from "../base/json.ts";
import type { Mapping, Place } from "../base/types.ts";
import type { Models } from "../match/types.ts";
import type { Cleanup, Evidence, StepContext } from "../plugin/step.ts";
import type { TextPart } from "../template/types.ts";
import { AbortScope } from "./abort.ts";
import type { CleanupTask } from "./cleanup.ts";
import { Fault } from "./fault.ts";
import { type Frame, scopeOf } from "./frame.ts";
import type { RunState, Session } from "./session.ts";
import { Trace } from "./trace.ts";

/** One call of an action or a handler. */
export interface Call {
  plugin: string;
  place: Place;
  models: Models;
  args: unknown;
  parts: Readonly<Record<string, TextPart[]>>;
}

type Origin = Pick<Frame, "trail"> & Pick<Call, "plugin" | "place">;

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
  return async ({ outcome, trace: parent, faults }) => {
    const trace = new Trace(label ?? `cleanup of ${origin.plugin}`);
    const abort = new AbortScope(undefined, run.cleanupLimit);
    try {
      await trace.around(async () =>
        abort.race(cleanup({ ...evidenceFor(trace, run, event), outcome, signal: abort.signal })),
      );
    } catch (error) {
      faults.push(new Fault(error, origin.place, origin.trail, [trace]));
    } finally {
      abort.close();
    }
    const isWorthShowing =
      label !== undefined ||
      trace.status === "failed" ||
      trace.notes.length + trace.attachments.length + trace.details.length > 0;
    if (isWorthShowing) parent.steps.push(trace);
  };
}

function share<Value>(
  run: RunState,
  origin: Origin,
  key: string,
  create: Parameters<StepContext["shared"]>[1],
): Promise<Value> {
  const defer = (cleanup: Cleanup): void => run.closing.push(taskOf(cleanup, undefined, origin, run));
  const created = (async () => create({ signal: (run.lasting ?? new AbortScope()).signal, defer }))();
  run.shared.set(key, created);
  created.catch(() => run.shared.delete(key));
  return created as Promise<Value>;
}

/** A getter in an object literal would keep the whole case in memory until the next full garbage collection. */
class WithSignal {
  readonly #abort: AbortScope;

  constructor(abort: AbortScope) {
    this.#abort = abort;
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }
}

/** An object of plain functions, so that an action may take it apart. */
export function stepContext(call: Call, frame: Frame, trace: Trace): StepContext {
  const { session, abort, settings } = frame;
  const { run, event, state } = session;
  const { project } = run;
  const { plugin, place } = call;
  const origin = { plugin, place, trail: frame.trail };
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
    root: project.config.root,
    resolvePath: (path) => resolve(dirname(place.document.file), path),
    parts(field) {
      const value = (call.args as Mapping)[field];
      return call.parts[field] ?? [{ kind: "value", value, text: toText(value), source: field, safe: false }];
    },
    evaluate: (expression) => project.templates.expression(expression).explain(scopeOf(frame)),
    forPlugin: (name) => stepContext({ ...call, plugin: name }, frame, trace) as never,
    matcher: () => undefined,
    call: () => Promise.reject(new Error("step.call is not available")),
    warn: () => {},
    warnUnlessChecked: () => {},
    authSchemes: project.registry.authSchemes,
    models: call.models,
    random: session.host.random,
    defer: (cleanup, label) => session.cleanup.push(taskOf(cleanup, label, origin, run, event)),
    deferGlobal: (cleanup, label) => run.cleanup.push(taskOf(cleanup, label, origin, run)),
    onFailure: (collect) => void session.onFailure.push(taskOf(collect, undefined, origin, run, event)),
    shared: (key, create) =>
      (run.shared.get(`${plugin} ${key}`) as never) ?? share(run, origin, `${plugin} ${key}`, create),
    state(key, create) {
      const name = `${plugin} ${key}`;
      if (!state.has(name)) state.set(name, create());
      return state.get(name) as never;
    },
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
    hasListeners: (name) => project.bus.has(name),
    async emit(name, data) {
      trace.objections.push(...(await project.bus.emit(name, { data, step })));
    },
  };
  const step: StepContext = Object.assign(new WithSignal(abort), members);
  return step;
}
