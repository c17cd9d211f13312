import type { Mapping, Place } from "../../base/types.ts";
import { BODY_KEYS } from "../../plugin/step-keys.ts";
import { aimed, below } from "../../source/places.ts";
import type { Body } from "../types.ts";
import { compileAction } from "./action.ts";
import { findActions } from "./action-keys.ts";
import { compileUse } from "./contexts.ts";
import { compileBlock, compilePhrase } from "./phrase.ts";
import type { Site } from "./site.ts";
import { compileSteps, type StepData } from "./step.ts";

const NONE: Body = { kind: "none" };

/** What a step does. `written` still has the keys that were dropped from `data` as broken. */
export function compileBody(site: Site, data: StepData, place: Place, written: Mapping): Body {
  const { diagnostics } = site.compiler;
  const refuse = (key: string, message: string, hint?: string): void =>
    diagnostics.error(aimed(below(place, key), "key"), message, hint);
  const before = diagnostics.errorCount;
  const calls = findActions(site, data, place);
  const isSound = diagnostics.errorCount === before && data === written;
  const bodies = [
    ...calls.map((call) => ({ name: call.action.name, place: call.place })),
    ...BODY_KEYS.filter((key) => key in data).map((name) => ({ name, place: below(place, name) })),
  ];
  const [first, second] = bodies;
  if (first && second) {
    diagnostics.error(
      aimed(second.place, "key"),
      `a step has one action, and this one has "${first.name}" and "${second.name}"`,
      second.name === "assert"
        ? "check the result with expect, or keep it with as: r and start a new step: - assert: r.status == 200"
        : "start a new step with -",
    );
  }
  const takesSteps = data.within !== undefined || data.do !== undefined;
  if (first && data.steps && !takesSteps)
    refuse("steps", `"steps" cannot stand beside "${first.name}"`, "a group has no action of its own");
  if (isSound && "with" in data && !takesSteps && data.use === undefined)
    refuse("with", '"with" belongs to use, within or do');

  const [call] = calls;
  let body: Body | undefined;
  if (call) body = compileAction(site, call);
  else if (data.use !== undefined) body = compileUse(site, data.use, data.with, place);
  else if (data.within !== undefined) body = compileBlock(site, data.within, data, place);
  else if (data.do !== undefined) body = compilePhrase(site, data.do, data, place);
  else if (data.steps) return { kind: "group", steps: compileSteps(site, data.steps, below(place, "steps")) };
  else if (data.children) {
    if (site.script) site.script.placesChildren = true;
    else refuse("children", '"children" belongs in the steps of a phrase plugin');
    body = { kind: "children" };
  } else if (isSound) {
    checkBareStep(site, data, place, refuse);
    return NONE;
  }
  site.names.hasResult ||= !call?.action.definition.returnsNothing;
  return body ?? NONE;
}

function checkBareStep(
  site: Site,
  data: StepData,
  place: Place,
  refuse: (key: string, message: string, hint?: string) => void,
): void {
  const reader = ["expect", "as"].find((key) => key in data);
  const wrapper = ["expect_error", "catch"].find((key) => key in data);
  if ("ensure" in data)
    refuse(
      "ensure",
      '"ensure" has no action to repeat',
      "put it in the step with the action, or around a group of steps",
    );
  else if (wrapper && !("expect" in data))
    refuse(wrapper, `"${wrapper}" has no action that could fail`, "put it in the step with the action");
  else if (reader && !site.names.hasResult)
    refuse(reader, `"${reader}" has no result to work on`, "no action comes before it");
  else if (!reader && !data.defer && !data.defer_global && !data.skip) {
    site.compiler.diagnostics.warn(place, {
      rule: "empty-step",
      message: "this step does nothing",
      hint: "give it an action or an expect; keys of one step line up, with one -",
    });
  }
}
