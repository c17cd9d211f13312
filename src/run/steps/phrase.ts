import { ScenarioMistake } from "../../base/errors.ts";
import { toText } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, kindName, mapValues } from "../../base/values.ts";
import type { PhraseBody } from "../../plan/types.ts";
import { at } from "../../plan/variables.ts";
import { modifierProblems } from "../../plugin/phrases/modifiers.ts";
import { below } from "../../source/places.ts";
import type { TextPart } from "../../template/types.ts";
import { type Block, evidenceOf, type Frame, fill, scopeFor } from "../frame.ts";
import { anyResult, currentResult, type Latest, NOTHING_YET, type Result, ready } from "../latest.ts";
import { StepError } from "../step-error.ts";
import type { Trace } from "../trace.ts";
import { invoke } from "./action.ts";
import { runSteps } from "./sequence.ts";

/** A phrase or a `within` block: the pattern's steps or handler, and then the nested steps, unless the pattern places them. */
export async function runPhrase(body: PhraseBody, caller: Frame, trace: Trace): Promise<Latest | undefined> {
  const { script, place } = body;
  const { plugin } = script.source;
  const { slots, parts } = fillSlots(body, caller);
  const block: Block = {
    ctx: caller.block?.ctx ?? null,
    name: body.name ? fill(body.name, caller, toText) : (caller.block?.name ?? null),
    modifiers: { ...caller.block?.modifiers, ...fillModifiers(body, caller) },
  };
  const input = { ...block.modifiers, ctx: block.ctx, name: block.name, ...slots };
  // Nested steps are the scenario's own, so they have its variables, and the pattern's settings and time limits.
  let opened: Result | undefined;
  const children = (from: Frame, parent: Trace): Promise<Latest | undefined> => {
    const { memory, settings, abort, depth, softErrors } = from;
    opened = anyResult(memory.latest);
    if (opened) caller.memory.latest = memory.latest;
    const ctx = body.passthrough ? block.ctx : (opened?.value ?? null);
    return runSteps(body.steps, { ...caller, settings, abort, depth, softErrors, block: { ...block, ctx } }, parent);
  };
  const frame: Frame = {
    ...caller,
    memory: { vars: { ...caller.session.run.project.vars, ...input }, latest: NOTHING_YET },
    settings: body.isBlock || body.steps.length > 0 ? { ...caller.settings } : caller.settings,
    trail: { kind: "phrase", name: plugin.name, place, outer: caller.trail },
    block,
    parts,
    children,
  };
  try {
    await runScript(body, input, frame, trace);
    const own = frame.memory.latest;
    const nested = script.placesChildren ? undefined : await children(frame, trace);
    const result = currentResult(own);
    // The choice between a pattern's alternatives is no concern of the steps around the phrase.
    const settled = result ? ready(result) : anyResult(own) && own;
    return body.isBlock ? (nested ?? settled) : (settled ?? nested ?? (own.state === "none" ? undefined : own));
  } catch (thrown) {
    if (thrown instanceof StepError) thrown.reached = opened ?? anyResult(frame.memory.latest);
    throw thrown;
  }
}

async function runScript({ script }: PhraseBody, input: Mapping, frame: Frame, trace: Trace): Promise<void> {
  const { handler, models, source } = script;
  if (!handler) {
    await runSteps(script.steps, frame, trace).finally(() => tidy(trace));
    return;
  }
  // What a handler does cannot be seen, so it gets the benefit of the doubt.
  frame.session.hasChecked = true;
  frame.session.suspicions.noteReads([{ name: "ctx", guarded: false, path: [], span: "value" }], frame);
  const place = below(source.place, "handler");
  const call = { plugin: source.plugin.name, place, models, args: input, parts: frame.parts ?? {} };
  const inherited = (): readonly Trace[] => evidenceOf(["ctx"], frame);
  frame.memory.latest = await invoke((step) => handler(input, step), call, frame, trace, inherited);
}

/** A reader of the report wrote the phrase, not its pattern, so the pattern's skipped alternatives are left out. */
function tidy(trace: Trace): void {
  trace.steps.splice(0, trace.steps.length, ...trace.steps.filter(({ status }) => status !== "skipped"));
  trace.summary = trace.steps.findLast(({ summary }) => summary)?.summary;
}

function fillSlots({ slots }: PhraseBody, frame: Frame): { slots: Mapping; parts: Record<string, TextPart[]> } {
  if (!slots) return { slots: {}, parts: {} };
  const { value, parts } = at(slots.place, () => slots.compiled.renderWithParts(scopeFor(slots, frame), slots.names));
  return { slots: mapValues(value as Mapping, toText), parts };
}

function fillModifiers({ modifiers, script }: PhraseBody, frame: Frame): Mapping | undefined {
  return (
    modifiers &&
    fill(modifiers, frame, (given) => {
      if (!isMapping(given)) throw new ScenarioMistake(`with must be a mapping, and this is ${kindName(given)}`);
      const problems = modifierProblems(script.source, given);
      if (problems.length > 0) throw new ScenarioMistake(problems);
      return given;
    })
  );
}
