import { ScenarioMistake } from "runsheet/kit";
import { pageSettings } from "./schemas.ts";
import type { Session } from "./session.ts";
import type { BrowserStep, Settings } from "./types.ts";

const DEFAULTS = "browser.defaults";

/** Holds the case's page while it is open. */
export function sessionSlot(step: BrowserStep): { session?: Session } {
  return step.state("session", () => ({}));
}

export function settingsOf(step: BrowserStep): Settings {
  return { ...step.options, ...step.setting<Settings>(DEFAULTS) };
}

export function setDefaults(args: Settings, step: BrowserStep): void {
  const tooLate = sessionSlot(step).session && Object.keys(args).find((key) => key in pageSettings);
  if (tooLate) {
    throw new ScenarioMistake(`"${tooLate}" cannot change once the page is open`, {
      hint: "set it before the first browser.open",
      path: [tooLate],
      target: "key",
    });
  }
  const given = { ...args };
  if (args.executable && /[\\/]/.test(args.executable)) given.executable = step.resolvePath(args.executable);
  step.setSetting(DEFAULTS, { ...step.setting<Settings>(DEFAULTS), ...given });
}
