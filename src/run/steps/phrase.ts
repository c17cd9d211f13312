import { ScenarioMistake } from "../../base/errors.ts";
import { toText } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, kindName, mapValues } from "../../base/values.ts";
import type { PhraseBody } from "../../plan/types.ts";
import { at } from "../../plan/variables.ts";
import { modifierProblems } from "../../plugin/phrases/modifiers.ts";
import { below } from "../../source/findings.ts";
import type { TextPart } from "../../template/types.ts";
import { type Block, type Frame, fill, type Result, scopeOf } from "../frame.ts";
import type { Trace } from "../trace.ts";
import { evidenceOf, invoke } from "./action.ts";
import { runSteps } from "./sequence.ts";

/** A phrase or a `within` block: the pattern's steps or handler, and then the nested steps, unless the pattern places them. */
export async function runPhrase(body: PhraseBody, caller: Frame, trace: Trace): Promise<Result | undefined> {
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
  const children = ({ memory, settings, abort, depth }: Frame, parent: Trace): Promise<Result | undefined> => {
    caller.memory.last = memory.last ?? caller.memory.last;
    const ctx = body.passthrough ? block.ctx : (memory.last?.value ?? null);
    return runSteps(body.steps, { ...caller, settings, abort, depth, block: { ...block, ctx } }, parent);
  };
  const frame: Frame = {
    ...caller,
    memory: { vars: { ...caller.session.run.project.vars, ...input } },
    settings: body.isBlock || body.steps.length > 0 ? { ...caller.settings } : caller.settings,
    trail: { kind: "phrase", name: plugin.name, place, outer: caller.trail },
    block,
    parts,
    children,
  };
  const { handler, models } = script;
  if (handler) {
    const call = { plugin: plugin.name, place: below(script.source.place, "handler"), models, args: input, parts };
    frame.memory.last = await invoke(
      (step) => handler(input, step),
      call,
      frame,
      trace,
      () => evidenceOf(["ctx"], frame),
    );
  } else {
    await runSteps(script.steps, frame, trace).finally(() => tidy(trace));
  }
  const own = frame.memory.last;
  const nested = script.placesChildren ? undefined : await children(frame, trace);
  return body.isBlock ? (nested ?? own) : (own ?? nested);
}

/** A reader of the report wrote the phrase, not its pattern, so the pattern's skipped alternatives are left out. */
function tidy(trace: Trace): void {
  trace.steps.splice(0, trace.steps.length, ...trace.steps.filter(({ status }) => status !== "skipped"));
  trace.summary = trace.steps.findLast(({ summary }) => summary)?.summary;
}

function fillSlots({ slots }: PhraseBody, frame: Frame): { slots: Mapping; parts: Record<string, TextPart[]> } {
  if (!slots) return { slots: {}, parts: {} };
  const { value, parts } = at(slots.place, () => slots.compiled.renderWithParts(scopeOf(frame), slots.names));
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
