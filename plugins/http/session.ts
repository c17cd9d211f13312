import { ScenarioMistake } from "runsheet/kit";
import { jarOf } from "./jar.ts";
import { addDefaults, defaultsOf } from "./settings.ts";
import type { HttpStep } from "./types.ts";

/** Hands the cookies and defaults, as they are now, to each user of the enclosing context. */
export function shareSession(step: HttpStep): void {
  if (step.scenario) {
    throw new ScenarioMistake("http.share_session has no one to share with here", {
      hint: 'make it the last step of a context with "scope: run", and use that context',
    });
  }
  const cookies = jarOf(step).copies();
  const { layers } = defaultsOf(step);
  step.handOver((user) => {
    jarOf(user).addCopies(cookies);
    addDefaults(layers, user);
  });
}
