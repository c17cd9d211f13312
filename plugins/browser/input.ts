import { statSync } from "node:fs";
import type { Locator } from "playwright-core";
import { didYouMean, displayPath, messageOf, ScenarioMistake, showValue } from "runsheet/kit";
import { asList } from "#helpers";
import { namesElement } from "./check.ts";
import { browserError, isTimeout, obstacleIn, reasonOf } from "./errors.ts";
import { type FindOptions, Search } from "./find.ts";
import { currentSession } from "./session.ts";
import type { BrowserStep, ElementArgs, Text } from "./types.ts";

interface Act<Result = void> extends FindOptions {
  /** Reads on with "the button ...". */
  verb: string;
  perform(element: Locator, options: { timeout: number }): Promise<Result>;
  hint?(element: Locator): Promise<string | undefined>;
}

export async function actOn<Result>(args: ElementArgs, step: BrowserStep, act: Act<Result>): Promise<Result> {
  const search = new Search(args, step);
  const element = await search.one(act);
  try {
    return await act.perform(element, { timeout: search.wait.left });
  } catch (error) {
    const reason = isTimeout(error) ? `${obstacleIn(error)} (${search.wait.spent})` : reasonOf(error);
    const hint = await act.hint?.(element).catch(() => undefined);
    throw browserError(`cannot ${act.verb} the ${search.name}: ${reason}`, "BROWSER_ACTION_FAILED", hint);
  }
}

export function click(args: ElementArgs, step: BrowserStep): Promise<void> {
  return actOn(args, step, { verb: "click", control: true, perform: (element, options) => element.click(options) });
}

export function hover(args: ElementArgs, step: BrowserStep): Promise<void> {
  const perform: Act["perform"] = (element, options) => element.hover(options);
  return actOn(args, step, { verb: "hover over", control: true, perform });
}

export function fill({ value, ...args }: ElementArgs & { value: Text }, step: BrowserStep): Promise<void> {
  return actOn(args, step, { verb: "fill", perform: (element, options) => element.fill(String(value), options) });
}

export function check(
  { checked = true, ...args }: ElementArgs & { checked?: boolean },
  step: BrowserStep,
): Promise<void> {
  const perform: Act["perform"] = (element, options) => element.setChecked(checked, options);
  return actOn(args, step, { verb: checked ? "check" : "uncheck", control: true, perform });
}

export function select({ option, ...args }: ElementArgs & { option: Text | Text[] }, step: BrowserStep): Promise<void> {
  const wanted = asList(option).map(String);
  return actOn(args, step, {
    verb: `select ${wanted.map(showValue).join(", ")} in`,
    async perform(element, options) {
      // Playwright gives a list that takes one choice the first of several, and says nothing.
      const chosen = await element.selectOption(wanted, options);
      if (chosen.length < new Set(wanted).size) throw new Error("it takes only one option");
    },
    async hint(element) {
      const offered = (await element.locator("option").allTextContents()).map((text) => text.trim());
      const missing = wanted.find((each) => !offered.includes(each));
      return missing && didYouMean(missing, offered);
    },
  });
}

export function upload({ file, ...args }: ElementArgs & { file: string | string[] }, step: BrowserStep): Promise<void> {
  const files = asList(file).map((each) => step.resolvePath(each));
  const missing = files.find((each) => !statSync(each, { throwIfNoEntry: false }));
  if (missing) throw new ScenarioMistake(`there is no file ${displayPath(missing)}`, { path: ["file"] });
  const perform: Act["perform"] = (element, options) => element.setInputFiles(files, options);
  return actOn(args, step, { verb: "upload to", hidden: true, perform });
}

export async function press({ key, ...args }: ElementArgs & { key: string }, step: BrowserStep): Promise<void> {
  const pressing = namesElement({ ...args.within, ...args })
    ? actOn(args, step, {
        verb: `press ${key} in`,
        control: true,
        perform: (element, options) => element.press(key, options),
      })
    : currentSession(step)
        .page.keyboard.press(key)
        .catch((error: unknown) => {
          throw browserError(`cannot press ${key}: ${reasonOf(error)}`, "BROWSER_ACTION_FAILED");
        });
  await pressing.catch((error: unknown) => {
    if (!messageOf(error).includes("unknown key:")) throw error;
    throw new ScenarioMistake(`unknown key ${showValue(key)}`, {
      hint: "write one such as Enter, Tab, Escape, ArrowDown or Control+a",
      path: ["key"],
    });
  });
}
